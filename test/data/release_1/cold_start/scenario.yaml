version: 1
name: cold_start
seed: 0
duration: 2.0
tolerance: 0.05
timing: lockstep
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_1, agent_3]
  - [agent_2, agent_3]
protocol:
  period: 0.05
  max_symbol: 10
  gain: 1.0
  output_scale: 4.0
  state_bound: 40.0
  repair_interval: 0.1
  scale: {rule: geometric, initial: 10.0, decay: 0.93, floor: 0.1}
defaults:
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
    bounds: [5.0, 5.0, 15.0, 25.0]
    warm_up: 0.0
  plant:
    model: pendulum
    disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
    kicks: []
    resolution: 0.0
    noise: 0.0
    delay: 0.0
    input_gain: 1.0
    command_limit: .inf
agents:
  agent_1:
    feedback: observer
    plant:
      initial_state: [1.232655, -2.07192, -4.131238]
  agent_2:
    feedback: full_state
    plant:
      initial_state: [-4.351251, 2.819432, 3.7148]
  agent_3:
    feedback: observer
    plant:
      initial_state: [0.959722, 2.065469, 0.392625]
