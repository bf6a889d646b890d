channels: [pan, lift, elbow, wrist_1, wrist_2, wrist_3]
graph: {edges: [[left, right]]}
defaults:
  rate: 500                 # that of joint_states: 500 on an e-Series, and 125 on a CB3
  speed_limit: 0.3
  acceleration_limit: 1
  hardware:
    interface: position
    joints: [shoulder_pan_joint, shoulder_lift_joint, elbow_joint,   # all of the controller's
             wrist_1_joint, wrist_2_joint, wrist_3_joint]
    state_topic: joint_states                 # relative names lie under /left and /right
    command_topic: scaled_joint_trajectory_controller/joint_trajectory
    command_type: JointTrajectory
agents:
  right: {ratio: [-1, 1, 1, 1, 1, 1]}         # its first joint mirrors the other's
