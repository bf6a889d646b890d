version: 2
channels: [joint_1, joint_2, joint_3, joint_4, joint_5, joint_6]
graph: {shape: complete, size: 3}  # all hear each other

defaults:
  rate: 100  # measured, in Hz
  speed_limit: 0.3  # gentle, for a first run
  acceleration_limit: 1
  hardware:
    state_topic: joint_states
    command_topic: forward_position_controller/commands
    interface: position
    joints: [pan, lift, elbow, wrist_1, wrist_2, wrist_3]  # the controller's
    command_type: Float64MultiArray
    position_limits: [-3, 3]  # from robot_description

agents:
  arm0: {}
  arm1: {}
  arm2: {}
