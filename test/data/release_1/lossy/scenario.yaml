version: 1
name: lossy
seed: 5
duration: 8.0
tolerance: 0.05
timing: real_time
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_1, agent_4]
  - [agent_2, agent_3]
  - [agent_3, agent_4]
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.008}
faults:
  loss: 0.1
  delay: 0.1
  outages:
  - start: 2.0
    duration: 1.0
    agents: [agent_1]
  restarts:
  - {agent: agent_3, time: 4.0, downtime: 1.0}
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
  agent_1:
    plant:
      initial_state: [2.745026, 2.771467]
  agent_2:
    plant:
      initial_state: [0.13793, -1.927788]
  agent_3:
    plant:
      initial_state: [-4.014624, -1.04968]
  agent_4:
    plant:
      initial_state: [-0.823741, -4.092523]
