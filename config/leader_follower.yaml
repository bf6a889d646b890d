# One arm follows another that a person moves. Both have six joints like an SO-101's. It needs no robot:
#   eso-consensus simulate leader_follower
#   eso-consensus run leader_follower --stand-ins   and   eso-consensus enable leader_follower
version: 2
channels: [shoulder_pan, shoulder_lift, elbow_flex, wrist_flex, wrist_roll, gripper]
graph: {directed: true, edges: [[leader, follower]]}
duration: 40
tolerance: 0.02

defaults:
  rate: 50
  hardware:
    interface: position
    resolution: 0.001534  # 12 bits
    position_limits:
      [[-1.92, 1.92], [-1.745, 1.745], [-1.69, 1.69], [-1.658, 1.658], [-2.744, 2.841], [-0.175, 1.745]]

agents:
  leader:
    passive: true
    hardware:
      stand_in:  # each joint reaches out and comes back, four times
        model: hand
        reach: [1.2, -0.8, 1, 0.5, -1.5, 1.2]
        duration: [1, 1.2, 0.9, 0.6, 0.8, 0.5]
        start: 12
        initial_state: [0, 0]
  follower:
    speed_limit: 4.5
    hardware:
      command_topic: arm_controller/commands
      delay: 0.04  # a hobby servo's lag
      gripper: [false, false, false, false, false, true]
      stand_in:
        delay: 0
        lag: 0.05
        initial_state: [[0.5], [-0.6], [0.7], [0.2], [0], [0]]
