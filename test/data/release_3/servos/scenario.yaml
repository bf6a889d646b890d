version: 2
name: servos
seed: 0
duration: 3.0
tolerance: 0.05
timing: real_time
start_range: 0.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [near, far]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 1.0
  state_bound: 10.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.2, decay: 0.8, floor: 0.002}
  integral_gain: 0.0
  leak: 0.0
  coupling: {law: linear}
  quantized: true
channels: [lift, wrist]
defaults:
  feedback: observer
  order: 1
  rate: 50.0
  surface_gains: []
  input_gain: 1.0
  command_limit: 1.15
  offset: 0.0
  publish_estimates: false
  observer:
    epsilon: 0.44
    gains: [2.0, 1.0]
    bounds: [.inf, .inf]
    warm_up: 0.2
  hardware:
    joints: [lift, wrist]
    state_topic: joint_states
    state_type: JointState
    command_topic: command
    command_type: Float64MultiArray
    delay: 0.04
    resolution: 0.001534
    noise: 0.0
    position_limits: [-.inf, .inf]
    jump_limit: 0.03
    friction: 0.15
    safe_command: 0.0
    stale_timeout: 0.15
    blocked_timeout: 3.0
    guard_timeout: 0.18
    enabled_at_start: false
    stand_in:
      disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
      kicks: []
      resolution: 0.001534
      noise: 0.0
      delay: 0.04
      input_gain: 1.0
      jitter: 0.0
      dropout: 0.0
    gripper: false
    resume_within: 0.0
    origin: [0.0, 0.0, 0.0]
    lookahead: 0.1
    reverse: true
    scan_pose: [0.0, 0.0, 0.0]
    command_frame: body
    downwash: 3.0
    response_time: 0.3
    hover_at_start: false
  ratio: 1.0
  speed_limit: 1.0
  acceleration_limit: 4.6
  anchor_gain: 2.3
  passive: false
  max_gap: .inf
agents:
  near:
    hardware:
      interface: position
      stand_in:
        model: position_servo
        initial_state:
        - [0.389739]
        - [0.057138]
        command_limit: .inf
  far:
    hardware:
      interface: velocity
      stand_in:
        model: velocity_servo
        initial_state:
        - [0.300908, 0.0]
        - [0.456514, 0.0]
        command_limit: 1.15
