version: 2
name: friction
seed: 1
duration: 3.0
tolerance: 0.05
timing: lockstep
start_range: 1.0
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_2, agent_3]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.004}
  integral_gain: 2.2
  leak: 1.1
  coupling: {law: linear}
  quantized: true
reference:
  value: 0.4
  pinned: [agent_1]
  weight: 1.0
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
    friction: 1
    stiction: 1.5
  ratio: 1.0
  speed_limit: .inf
  acceleration_limit: .inf
  anchor_gain: 6.0
  passive: false
  max_gap: .inf
agents:
  agent_1:
    plant:
      initial_state: [0.023643, 0.900927]
  agent_2:
    plant:
      initial_state: [-0.711681, 0.897299]
  agent_3:
    plant:
      initial_state: [-0.376337, -0.153347]
