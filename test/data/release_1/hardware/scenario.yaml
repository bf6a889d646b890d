version: 1
name: hardware
seed: 0
duration: .inf
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [left, middle]
  - [middle, right]
protocol:
  period: 0.035
  max_symbol: 10
  gain: 4.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.0289}
reference:
  value: 0.5
  pinned: [left]
  weight: 1.0
defaults:
  feedback: observer
  order: 2
  rate: 200.0
  surface_gains: [2.0]
  input_gain: 22.0
  command_limit: 4.0
  publish_estimates: false
  observer:
    epsilon: 0.02
    gains: [3.0, 3.0, 1.0]
    bounds: [.inf, .inf, .inf]
    warm_up: 0.2
  hardware:
    state_topic: /joint_states
    resolution: 0.001534
    noise: 0.0
    wrap: 6.283185307
    position_limits: [-.inf, .inf]
    safe_command: 0.0
    stale_timeout: 0.15
    blocked_timeout: 3.0
    enabled_at_start: false
agents:
  left:
    offset: 0.0
    hardware: {joint: left_joint, command_topic: /left_controller/commands, command_type: Float64MultiArray}
  middle:
    offset: 0.0
    hardware: {joint: middle_joint, command_topic: /middle/cmd_force, command_type: Float64}
  right:
    offset: 0.3
    hardware: {joint: right_joint, command_topic: /robot_joint_commands, command_type: JointState}
