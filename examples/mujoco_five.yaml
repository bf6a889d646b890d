# Five joints behind examples/mujoco_driver.py. The tuning is derived from the encoder.
version: 2
tolerance: 0.03

graph:
  edges: [[p1, p2], [p1, p3], [p1, p4], [p1, p5], [p2, p3], [p3, p4], [p4, p5]]

protocol: {gain: 3}
reference: {value: 1.0, pinned: [p1], weight: 4}  # without it, they would agree just by hanging

defaults:
  order: 2
  rate: 200
  input_gain: 22  # the true gains run from 13 to 31
  command_limit: 4
  hardware: {interface: effort, state_topic: /joint_states, resolution: 0.001534, wrap: 6.283185307}
