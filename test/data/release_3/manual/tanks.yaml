graph: {edges: [[left, middle], [middle, right]]}
tolerance: 0.01
start_range: 0.5        # for random starts
defaults:
  rate: 50              # samples per second
  input_gain: 0.05      # what the agents assume: m/s of level for each litre per second
  plant: {model: "tank:Tank", input_gain: 1}
agents:
  left: {plant: {initial_state: [0.2]}}
  middle: {plant: {initial_state: [0.5], area: 0.03}}
  right: {plant: {initial_state: [0.8], outlet: 0.7}}
