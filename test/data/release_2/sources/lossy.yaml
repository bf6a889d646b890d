seed: 3
duration: 6
channels: [p, q]
graph: {shape: ring, size: 5}
protocol: {max_symbol: 1}
defaults: {plant: {model: pendulum}}
faults:
  loss: 0.1
  delay: 0.1
  outages: [{start: 2, duration: 1, agents: [agent_1]}]
  restarts: [{agent: agent_3, time: 4, downtime: 1}]
