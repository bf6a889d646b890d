# Two different arms in Gazebo, by position:  scripts/gazebo arms
version: 2
use_sim_time: true
duration: 15
tolerance: 0.01
channels: [turret, shoulder, elbow]
graph: {edges: [[small, large]]}
protocol: {gain: 3}
reference: {value: [0.8, -1.0, -0.6], pinned: [small]}  # the large arm hears only the small one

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
  small: {hardware: {urdf: ../../worlds/models/small_arm.urdf}}
  large: {hardware: {urdf: ../../worlds/models/large_arm.urdf}}
