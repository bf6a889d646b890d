# Three bases pass a box on a slippery floor, by their lidars and their poses:  scripts/gazebo room
version: 2
use_sim_time: true
duration: 60
tolerance: 0.02
channels: [x, y]
graph: {shape: complete, size: 3}
reference: {value: [0, 0], pinned: [ash], weight: 3}
clearance: 0.3
obstacles: [{box: [-0.8, 0, 0.4, 0.4]}]  # for the judge and for rehearsals. No agent is told of it

defaults:
  rate: 25
  speed_limit: 0.22
  hardware:
    interface: differential
    command_type: TwistStamped
    turn_limit: 2.8
    pose_topic: pose
    scan_topic: scan
    scan_pose: [-0.032, 0, 0]
    radius: 0.125
    enabled_at_start: true

agents:  # the offsets are the triangle, and each origin is that robot's pose in the world
  ash: {offset: [0.5, 0], hardware: {origin: [-2, 0, 0.8]}}
  birch: {offset: [-0.25, 0.433], hardware: {origin: [-2.9, 0.8, -1]}}
  cedar: {offset: [-0.25, -0.433], hardware: {origin: [-2.8, -0.8, 2]}}
