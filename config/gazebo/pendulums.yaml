# The paper's five pendulums in Gazebo, by effort:  scripts/gazebo pendulums
version: 2
use_sim_time: true
duration: 25
tolerance: 0.01

graph:  # a hub, p1, joined to a path of four
  edges: [[p1, p2], [p1, p3], [p1, p4], [p1, p5], [p2, p3], [p3, p4], [p4, p5]]

protocol: {gain: 4}
reference: {value: 1.0, pinned: [p1], weight: 4}  # without it, they would agree just by hanging

defaults:
  order: 2
  rate: 100
  input_gain: 1.3  # the true gains run from 0.87 to 1.6
  command_limit: 30
  speed_limit: 0.5
  hardware:
    interface: effort
    joint: hinge
    command_type: Float64
    resolution: 0.0001  # a fine encoder, for the tuning. Gazebo reads exactly
    delay: 0.02  # a step of Gazebo, and the way through the bridge and back
    enabled_at_start: true
