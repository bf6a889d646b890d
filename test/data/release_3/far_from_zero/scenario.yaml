version: 2
name: far_from_zero
seed: 0
duration: 4.0
tolerance: 0.05
timing: lockstep
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [a, b]
  - [b, c]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 1.0
  state_bound: 10.1
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.2, decay: 0.8, floor: 0.002}
  integral_gain: 0.0
  leak: 0.0
  coupling: {law: linear}
  quantized: true
defaults:
  feedback: observer
  order: 1
  rate: 20.0
  surface_gains: []
  input_gain: 1.0
  command_limit: .inf
  offset: 0.0
  publish_estimates: false
  observer:
    epsilon: 0.1
    gains: [2.0, 1.0]
    bounds: [.inf, .inf]
    warm_up: 0.5
  plant:
    model: chain
    disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
    kicks: []
    resolution: 0.0
    noise: 0.0
    delay: 0.0
    input_gain: 1.0
    command_limit: .inf
    order: 1
  ratio: 1.0
  speed_limit: .inf
  acceleration_limit: .inf
  anchor_gain: 0.0
  passive: false
  max_gap: .inf
agents:
  a:
    plant:
      initial_state: [7.0]
  b:
    plant:
      initial_state: [8.0]
  c:
    plant:
      initial_state: [10.0]
