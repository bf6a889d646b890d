# Two different arms in Gazebo, by effort:  scripts/gazebo arms_effort
version: 2
use_sim_time: true
duration: 30
tolerance: 0.01
channels: [turret, shoulder, elbow]
graph: {edges: [[small, large]]}
protocol: {gain: 3}
reference: {value: [0.8, -1.0, -0.6], pinned: [small]}  # the large arm hears only the small one

defaults:
  rate: 200
  speed_limit: 0.5
  hardware:
    interface: effort
    command_topic: [turret/cmd_force, shoulder/cmd_force, elbow/cmd_force]
    command_type: Float64
    rotor_inertia: 0  # Gazebo adds none
    resolution: 0.0001  # a fine encoder, for the tuning. Gazebo reads exactly
    delay: 0.015
    enabled_at_start: true

agents:  # the gains and the limits come from the files that Gazebo loads
  small: {hardware: {urdf: ../../worlds/models/small_arm.urdf}}
  large: {hardware: {urdf: ../../worlds/models/large_arm.urdf}}
