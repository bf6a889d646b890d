version: 2
name: channels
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
  - [b, c, 0.5]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.008}
  integral_gain: 2.0
  leak: 0.92
reference:
  value: [0.5, -1.0]
  pinned: [c]
  weight: 1.0
channels: [p, q]
defaults:
  feedback: observer
  order: 2
  rate: 200.0
  surface_gains: [2.0]
  input_gain: 1.0
  command_limit: .inf
  publish_estimates: false
  observer:
    epsilon: 0.01
    gains: [3.0, 3.0, 1.0]
    bounds: [.inf, .inf, .inf]
    warm_up: 0.2
  plant:
    model: joint
    disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
    kicks: []
    resolution: 0.0
    noise: 0.0
    delay: 0.0
    input_gain: 1.0
    command_limit: .inf
    gravity: [10, 3]
  acceleration_limit: .inf
  passive: false
agents:
  a:
    offset: 0.0
    plant:
      initial_state:
      - [1.232655, -2.07192]
      - [-4.131238, -4.351251]
    ratio: [-1.0, 1.0]
    speed_limit: 1.0
    anchor_gain: 4.0
  b:
    offset: [0.2, 0.0]
    plant:
      initial_state:
      - [2.819432, 3.7148]
      - [0.959722, 2.065469]
    ratio: 1.0
    speed_limit: .inf
    anchor_gain: 0.0
  c:
    offset: 0.0
    plant:
      initial_state:
      - [0.392625, 3.915652]
      - [2.842682, -4.475353]
    ratio: 1.0
    speed_limit: .inf
    anchor_gain: 0.0
