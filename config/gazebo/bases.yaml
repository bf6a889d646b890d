# The shipped formation in Gazebo, on odometry alone:  scripts/gazebo bases
version: 2
use_sim_time: true
duration: 100
tolerance: 0.02
channels: [x, y]
graph: {shape: complete, size: 5}
reference: {value: [0, 0], pinned: [ash], weight: 3}
clearance: 0.3
start_range: 2

defaults:
  rate: 25
  speed_limit: 0.22
  hardware:
    interface: differential
    command_type: TwistStamped
    turn_limit: 2.8
    enabled_at_start: true

agents:  # the offsets are the pentagon, and each origin is that robot's pose in the world
  ash: {offset: [0.8, 0], hardware: {origin: [-1.6, 0.2, 0]}}
  birch: {offset: [0.247, 0.761], hardware: {origin: [-0.4, -1.7, 1.5]}}
  cedar: {offset: [-0.647, 0.47], hardware: {origin: [1.5, -1.1, 3]}}
  elm: {offset: [-0.647, -0.47], hardware: {origin: [1.4, 1.2, -1]}}
  fir: {offset: [0.247, -0.761], hardware: {origin: [-0.7, 1.6, 2]}}
