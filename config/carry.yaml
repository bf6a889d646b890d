# Two different arms lift one beam, in step:  eso-consensus simulate carry
agree_on: progress
path: carry.csv
tolerance: 0.02
graph: {edges: [[small, large]]}

defaults:
  rate: 100
  speed_limit: 0.5
  hardware: {interface: position}

agents:
  small:
    channels: [shoulder, elbow]
    hardware: {stand_in: {lag: 0.03}}
  large:
    channels: [turret, shoulder, elbow]
    hardware: {stand_in: {lag: 0.1}}
