channels: [x, y, z]
graph: {edges: [[cf1, cf2]]}    # the names in crazyflies.yaml
reference: {value: [0, 0, 1], pinned: [cf1]}
clearance: 0.25
defaults:
  rate: 25
  speed_limit: 0.3
  hardware:
    interface: multirotor
    state_topic: pose
    state_type: PoseStamped
    command_frame: world
    position_limits: [[-2, 2], [-2, 2], [0.2, 2]]
agents:
  cf2: {offset: [0.8, 0, 0]}
