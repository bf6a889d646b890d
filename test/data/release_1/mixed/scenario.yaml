version: 1
name: mixed
seed: 3
duration: 4.0
tolerance: 0.05
timing: lockstep
start_range: 2.0
use_sim_time: false
python_path: []
graph:
  edges:
  - [first, second]
  - [first, fifth]
  - [first, hidden]
protocol:
  period: 0.04
  max_symbol: 1
  gain: 2.0
  output_scale: 16.0
  state_bound: 160.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 32.0, decay: 0.8, floor: 0.256}
reference:
  value: 0.7
  pinned: [first]
  weight: 2.0
defaults:
  feedback: observer
  publish_estimates: false
  observer: {}
  plant:
    disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
    command_limit: .inf
agents:
  first:
    order: 1
    rate: 100.0
    surface_gains: []
    input_gain: 1.0
    command_limit: .inf
    offset: 0.0
    observer:
      epsilon: 0.02
      gains: [2.0, 1.0]
      bounds: [.inf, .inf]
      warm_up: 0.2
    plant:
      model: chain
      initial_state: [-1.657403]
      kicks: []
      resolution: 0.0
      noise: 0.0
      delay: 0.0
      input_gain: 1.0
      order: 1
  second:
    order: 2
    rate: 200.0
    surface_gains: [2.0]
    input_gain: 22.0
    command_limit: 4.0
    offset: 0.3
    observer:
      epsilon: 0.04
      gains: [3.0, 3.0, 1.0]
      bounds: [.inf, .inf, .inf]
      warm_up: 0.24
    plant:
      model: joint
      initial_state: [-1.052758, 1.205098]
      kicks: []
      resolution: 0.001534
      noise: 0.0005
      delay: 0.01
      input_gain: 30.0
  fifth:
    order: 5
    rate: 200.0
    surface_gains: [16.0, 32.0, 24.0, 8.0]
    input_gain: 1.0
    command_limit: .inf
    offset: 0.0
    observer:
      epsilon: 0.01
      gains: [6.0, 15.0, 20.0, 15.0, 6.0, 1.0]
      bounds: [.inf, .inf, .inf, .inf, .inf, .inf]
      warm_up: 0.28
    plant:
      model: chain
      initial_state: [0.328648, -1.623485, -0.267492, -0.083795, -1.361044]
      kicks: []
      resolution: 0.0
      noise: 0.0
      delay: 0.0
      input_gain: 1.0
      order: 5
  hidden:
    order: 2
    rate: 200.0
    surface_gains: [2.0]
    input_gain: 1.0
    command_limit: .inf
    offset: 0.0
    observer:
      epsilon: 0.01
      gains: [3.0, 3.0, 1.0]
      bounds: [.inf, .inf, .inf]
      warm_up: 0.2
    plant:
      model: zero_dynamics
      initial_state: [0.938309, -1.545312, -0.435087]
      kicks:
      - time: 2.0
        change: [0.0, 1.0, 0.0]
      resolution: 0.0
      noise: 0.0
      delay: 0.0
      input_gain: 1.0
