version: 2
name: lossy
seed: 3
duration: 6.0
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_1, agent_5]
  - [agent_2, agent_3]
  - [agent_3, agent_4]
  - [agent_4, agent_5]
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
faults:
  loss: 0.1
  delay: 0.1
  damage: 0.0
  outages:
  - start: 2.0
    duration: 1.0
    agents: [agent_1]
  restarts:
  - {agent: agent_3, time: 4.0, downtime: 1.0}
channels: [p, q]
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
      initial_state:
      - [-3.729157, -2.368705, 2.71147]
      - [0.739458, -3.652842, -0.601858]
  agent_2:
    plant:
      initial_state:
      - [-0.188538, -3.06235, 2.111194]
      - [-3.476952, -0.978946, 0.150662]
  agent_3:
    plant:
      initial_state:
      - [-0.624348, 0.781187, 2.14054]
      - [4.106405, -1.94219, 1.336925]
  agent_4:
    plant:
      initial_state:
      - [1.765944, -1.865513, -4.486589]
      - [4.261142, -1.814389, -1.674126]
  agent_5:
    plant:
      initial_state:
      - [3.5254, 0.766466, -0.258213]
      - [2.459493, -4.226886, 1.862686]
