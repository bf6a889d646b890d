# Three arms come to one pose, each through another interface. It needs no robot:
#   eso-consensus simulate three_arms
#   eso-consensus run three_arms --stand-ins --duration 20   and   eso-consensus enable three_arms
version: 2
channels: [base, shoulder, elbow]
graph:
  edges: [[hobby, cobot], [cobot, torque]]
protocol: {gain: 2}
tolerance: 0.01
start_range: 0.8

defaults:
  speed_limit: 0.5
  acceleration_limit: 2
  hardware:
    position_limits: [[-3, 3], [-2, 2], [-2.5, 2.5]]

agents:
  hobby:
    rate: 50
    hardware:
      interface: position
      command_topic: joint_trajectory_controller/joint_trajectory
      command_type: JointTrajectory
      resolution: 0.001534
      delay: 0.04
  cobot:
    rate: 100
    ratio: [-1, 1, 1]  # its base mirrors the others'
    hardware: {interface: velocity, command_topic: velocity_controller/commands, delay: 0.02}
  torque:
    rate: 200
    input_gain: [3, 2, 8]
    command_limit: [20, 30, 10]
    hardware:
      interface: effort
      command_topic: effort_controller/commands
      resolution: 0.0001
      stand_in: {gravity: [0, 3, 2], damping: 2, input_gain: [4, 1.5, 8]}
