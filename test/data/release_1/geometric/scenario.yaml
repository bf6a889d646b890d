version: 1
name: geometric
seed: 0
duration: 2.0
tolerance: 0.05
timing: lockstep
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [a, b]
  - [b, c, 0.5]
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 4.0
  state_bound: 40.0
  repair_interval: 0.1
  scale: {rule: geometric, initial: 26.1, decay: 0.9683, floor: 0.1}
defaults:
  feedback: observer
  order: 3
  rate: 200.0
  surface_gains: [4.0, 4.0]
  input_gain: 1.0
  command_limit: .inf
  offset: 0.0
  publish_estimates: false
  observer:
    epsilon: 0.01
    gains: [4.0, 6.0, 4.0, 1.0]
    bounds: [.inf, .inf, .inf, .inf]
    warm_up: 0.2
  plant:
    model: pendulum
    disturbance: {amplitude: 1.0, angular_frequency: 2.0, phase: 0.0, bias: 0.0}
    kicks: []
    resolution: 0.0
    noise: 0.0
    delay: 0.0
    input_gain: 1.0
    command_limit: .inf
agents:
  a:
    plant:
      initial_state: [1.232655, -2.07192, -4.131238]
  b:
    plant:
      initial_state: [-4.351251, 2.819432, 3.7148]
  c:
    plant:
      initial_state: [0.959722, 2.065469, 0.392625]
