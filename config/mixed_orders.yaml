# Relative degrees 1 to 5, and a plant with zero dynamics, in one ring. All tuning is derived.
version: 2
seed: 1
start_range: 2
tolerance: 0.02

graph: {shape: ring, size: 6}

defaults:
  anchor_gain: 0  # the paper's law, with no setpoint
  plant:
    disturbance: {amplitude: 0.5}

agents:
  first: {plant: {model: chain, order: 1}}
  second: {plant: {model: joint}}
  third: {plant: {model: pendulum}}
  fourth: {plant: {model: chain, order: 4}}
  fifth: {plant: {model: chain, order: 5}}
  hidden: {plant: {model: zero_dynamics}}
