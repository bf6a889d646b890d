version: 2
name: long_ring
seed: 0
duration: 3.0
tolerance: 0.05
timing: lockstep
start_range: 4.5
use_sim_time: false
python_path: []
graph:
  edges:
  - [agent_1, agent_2]
  - [agent_1, agent_20]
  - [agent_2, agent_3]
  - [agent_3, agent_4]
  - [agent_4, agent_5]
  - [agent_5, agent_6]
  - [agent_6, agent_7]
  - [agent_7, agent_8]
  - [agent_8, agent_9]
  - [agent_9, agent_10]
  - [agent_10, agent_11]
  - [agent_11, agent_12]
  - [agent_12, agent_13]
  - [agent_13, agent_14]
  - [agent_14, agent_15]
  - [agent_15, agent_16]
  - [agent_16, agent_17]
  - [agent_17, agent_18]
  - [agent_18, agent_19]
  - [agent_19, agent_20]
  directed: false
protocol:
  period: 0.1
  max_symbol: 10
  gain: 1.0
  output_scale: 2.0
  state_bound: 20.0
  repair_interval: 0.1
  scale: {rule: adaptive, initial: 0.4, decay: 0.8, floor: 0.016}
  integral_gain: 1.8
  leak: 0.71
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
    model: chain
    disturbance: {amplitude: 0.0, angular_frequency: 1.0, phase: 0.0, bias: 0.0}
    kicks: []
    resolution: 0.0
    noise: 0.0
    delay: 0.0
    input_gain: 1.0
    command_limit: .inf
    order: 2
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
  agent_4:
    plant:
      initial_state: [0.959722, 2.065469]
  agent_5:
    plant:
      initial_state: [0.392625, 3.915652]
  agent_6:
    plant:
      initial_state: [2.842682, -4.475353]
  agent_7:
    plant:
      initial_state: [3.216638, -4.19773]
  agent_8:
    plant:
      initial_state: [2.066899, -2.919099]
  agent_9:
    plant:
      initial_state: [3.26861, 0.373151]
  agent_10:
    plant:
      initial_state: [-1.802593, -0.695815]
  agent_11:
    plant:
      initial_state: [-4.245123, -3.381451]
  agent_12:
    plant:
      initial_state: [1.53562, 1.324706]
  agent_13:
    plant:
      initial_state: [1.038466, -1.046902]
  agent_14:
    plant:
      initial_state: [4.474889, 4.327518]
  agent_15:
    plant:
      initial_state: [1.669878, 1.354133]
  agent_16:
    plant:
      initial_state: [1.696021, -0.999707]
  agent_17:
    plant:
      initial_state: [-3.284131, 1.993395]
  agent_18:
    plant:
      initial_state: [0.228189, -1.707823]
  agent_19:
    plant:
      initial_state: [-0.127482, 3.505391]
  agent_20:
    plant:
      initial_state: [3.906392, -1.279843]
