graph: {shape: ring, size: 5}
defaults: {plant: {model: pendulum}}
faults:
  loss: 0.05
  delay: 0.1
  outages: [{start: 10, duration: 10, agents: [agent_1, agent_2]}]
  restarts: [{agent: agent_3, time: 30, downtime: 5}]
