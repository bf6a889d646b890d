# Three quadrotors form a triangle in Gazebo:  scripts/gazebo quadrotors
# Gazebo's controller has no take-off of its own, so here the agents lift them off the floor.
version: 2
use_sim_time: true
duration: 30
tolerance: 0.02
channels: [x, y, z]
graph: {shape: complete, size: 3}
reference: {value: [0, 0, 1.5], pinned: [kite], weight: 3}
clearance: 0.6

defaults:
  rate: 25
  speed_limit: 0.5
  hardware:
    interface: multirotor
    position_limits: [[-5, 5], [-5, 5], [-0.1, 4]]
    enabled_at_start: true

agents:  # a triangle with sides of 1.73 m
  kite: {offset: [1, 0, 0]}
  lark: {offset: [-0.5, 0.866, 0]}
  wren: {offset: [-0.5, -0.866, 0]}
