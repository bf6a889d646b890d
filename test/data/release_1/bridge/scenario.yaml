version: 1
name: bridge
seed: 0
duration: 2.0
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [a, b]
  - [b, c]
protocol:
  period: 0.1
  max_symbol: 1
  gain: 1.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.15
  scale: {rule: adaptive, initial: 4.0, decay: 0.8, floor: 0.008}
bridge:
  baud: 1200
  ends:
  - port: /dev/ttyUSB0
    agents: [a]
  - port: /dev/ttyUSB1
    agents: [b, c]
defaults:
  feedback: observer
  order: 2
  rate: 200.0
  surface_gains: [2.0]
  input_gain: 1.0
  command_limit: .inf
  offset: 0.0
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
