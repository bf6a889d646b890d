# Seven agents that all hear each other. Six are sound, and one reports a value that creeps away.
duration: 20
graph: {shape: complete, size: 7}

protocol:
  coupling: {law: resilient}  # by default, it allows for one outlier

defaults:
  rate: 100
  plant: {model: joint}

agents:
  agent_7:  # its motor is dead, so it goes where its disturbance takes it
    offset: -10  # and its sensor is off, so that it reports 10 more than its output
    plant: {model: chain, order: 1, command_limit: 1e-9, disturbance: {bias: 0.5}}
