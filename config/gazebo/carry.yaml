# Two different arms carry one beam in Gazebo:  scripts/gazebo carry
version: 2
use_sim_time: true
duration: 12
agree_on: progress
path: ../carry.csv
tolerance: 0.02
graph: {edges: [[small, large]]}

defaults:
  rate: 200
  speed_limit: 0.5
  hardware:
    interface: position
    command_topic: joint_trajectory
    command_type: JointTrajectory
    delay: 0.02
    enabled_at_start: true

agents:
  small:
    channels: [shoulder, elbow]
    hardware: {urdf: ../../worlds/models/small_carrier.urdf}
  large:
    channels: [turret, shoulder, elbow]
    hardware: {urdf: ../../worlds/models/large_carrier.urdf}
