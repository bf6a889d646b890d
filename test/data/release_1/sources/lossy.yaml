version: 1
seed: 5
duration: 8
graph: {shape: ring, size: 4}
defaults: {plant: {model: joint}}
faults:
  loss: 0.1
  delay: 0.1
  outages: [{start: 2, duration: 1, agents: [agent_1]}]
  restarts: [{agent: agent_3, time: 4, downtime: 1}]
