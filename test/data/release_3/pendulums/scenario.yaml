version: 2
name: pendulums
seed: 2
duration: 3.0
tolerance: 0.05
timing: lockstep
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_1, agent_4]
  - [agent_2, agent_3]
  - [agent_3, agent_4]
  directed: false
protocol:
  period: 0.1
  max_symbol: 1
  gain: 1.0
  output_scale: 4.0
  state_bound: 40.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 8.0, decay: 0.8, floor: 0.016}
  integral_gain: 0.0
  leak: 0.0
  coupling: {law: linear}
  quantized: true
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
  ratio: 1.0
  speed_limit: .inf
  acceleration_limit: .inf
  anchor_gain: 0.0
  passive: false
  max_gap: .inf
agents:
  agent_1:
    plant:
      initial_state: [-2.145491, -1.81358, 2.828032]
  agent_2:
    plant:
      initial_state: [-3.672757, 0.900905, 2.057045]
  agent_3:
    plant:
      initial_state: [-2.80889, -4.00368, -2.025276]
  agent_4:
    plant:
      initial_state: [1.416897, 0.560391, -3.14944]
