version: 2
name: leader
seed: 0
duration: 6.0
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_2, agent_3]
  directed: true
protocol:
  period: 0.06
  max_symbol: 10
  gain: 8.3
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.016}
  integral_gain: 1.9
  leak: 0.0
reference:
  value: 0.0
  pinned: [agent_1]
  weight: 1.0
  velocity: 0.3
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
  agent_1:
    plant:
      initial_state: [1.232655, -2.07192]
  agent_2:
    plant:
      initial_state: [-4.131238, -4.351251]
  agent_3:
    plant:
      initial_state: [2.819432, 3.7148]
