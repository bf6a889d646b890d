version: 2
name: radio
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
  - [b, c]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.3
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.016}
  integral_gain: 0.0
  leak: 0.0
reference:
  value: 0.5
  pinned: [a]
  weight: 1.0
faults:
  loss: 0.1
  delay: 0.0
  damage: 0.0
  outages: []
  restarts: []
bridge:
  baud: 1200
  ends:
  - port: /dev/ttyUSB0
    agents: [a]
  - port: /dev/ttyUSB0
    agents: [b]
  - port: /dev/ttyUSB0
    agents: [c]
  medium: shared
  turnaround: 0.02
  latency: 0.0
  duty_cycle: 1.0
  value_bits: 16
  timeout: 3.41
defaults:
  feedback: observer
  order: 2
  rate: 100.0
  surface_gains: [2.0]
  input_gain: 1.0
  command_limit: .inf
  offset: 0.0
  publish_estimates: false
  observer:
    epsilon: 0.02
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
  ratio: 1.0
  speed_limit: .inf
  acceleration_limit: .inf
  anchor_gain: 0.0
  passive: false
agents:
  a:
    plant:
      initial_state: [1.232655, -2.07192]
  b:
    plant:
      initial_state: [-4.131238, -4.351251]
  c:
    plant:
      initial_state: [2.819432, 3.7148]
