# Five bases on a ring graph cross a room, each by its own lidar, and then turn to face north:
#   eso-consensus simulate room
version: 2
duration: 160
channels: [x, y, heading]
graph: {edges: [[ash, birch], [birch, cedar], [cedar, elm], [elm, fir], [fir, ash]]}
reference: {value: [7, 0, 1.571], pinned: [ash], weight: 3}  # a goal clicked in RViz moves it
clearance: 0.3
obstacles:
  - {circle: [2.4, 0.3, 0.15]}
  - {circle: [3.2, -0.9, 0.2]}
  - {circle: [4.6, -0.2, 0.15]}
  - {box: [3.8, 1.2, 0.5, 0.5]}

defaults:
  rate: 20
  speed_limit: 0.22
  hardware:
    interface: differential
    command_type: TwistStamped
    radius: 0.11
    scan_topic: scan
    pose_topic: amcl_pose
    stand_in: {lag: 0.2, slip: 0.15, drift: 0.03}

agents:  # with a pose_topic, an origin says only where the stand-in starts
  ash: {offset: [0.8, 0, 0], hardware: {origin: [0.9, 0.1, 0]}}
  birch: {offset: [0.247, 0.761, 0], hardware: {origin: [0.1, 0.9, 0.3]}}
  cedar: {offset: [-0.647, 0.47, 0], hardware: {origin: [-0.8, 0.4, -0.2]}}
  elm: {offset: [-0.647, -0.47, 0], hardware: {origin: [-0.6, -0.6, 0]}}
  fir: {offset: [0.247, -0.761, 0], hardware: {origin: [0.3, -0.9, 0.1]}}
