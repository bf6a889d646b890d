version: 2
name: bases
seed: 0
duration: 8.0
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [a, b]
  - [a, c]
  - [b, c]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 1.0
  state_bound: 10.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.2, decay: 0.8, floor: 0.002}
  integral_gain: 0.089
  leak: 0.0
reference:
  value: [0.0, 0.0]
  pinned: [a]
  weight: 1.0
  velocity: [0.05, 0.0]
channels: [x, y]
clearance: 0.3
defaults:
  feedback: observer
  order: 1
  rate: 20.0
  surface_gains: []
  input_gain: 1.0
  command_limit: 0.253
  publish_estimates: false
  observer:
    epsilon: 0.6
    gains: [2.0, 1.0]
    bounds: [.inf, .inf]
    warm_up: 1.0
  hardware:
    joints: [x, y]
    state_topic: odom
    state_type: Odometry
    command_topic: cmd_vel
    command_type: Twist
    lookahead: 0.1
    turn_limit: 2.8
    delay: 0.0
    resolution: 0.0
    noise: 0.0
    position_limits: [-.inf, .inf]
    jump_limit: 0.013
    friction: 0.15
    safe_command: 0.0
    stale_timeout: 0.25
    blocked_timeout: 3.0
    guard_timeout: 0.18
    enabled_at_start: false
    stand_in:
      model: base
      initial_state: [0.0, 0.0, 0.0]
      disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
      kicks: []
      resolution: 0.0
      noise: 0.0
      delay: 0.0
      input_gain: 1.0
      command_limit: 0.253
      jitter: 0.0
      dropout: 0.0
  ratio: 1.0
  speed_limit: 0.22
  acceleration_limit: 1.01
  anchor_gain: 1.7
  passive: false
agents:
  a:
    offset: 0.0
    hardware:
      interface: differential
      origin: [-0.5, 0.0, 0.0]
  b:
    offset: [-0.8, 0.8]
    hardware:
      interface: differential
      origin: [-1.3, -0.6, 1.57]
  c:
    offset: -0.8
    hardware:
      interface: holonomic
      origin: [-1.3, 0.6, 3.1]
