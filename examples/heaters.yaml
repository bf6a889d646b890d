# Three heaters come to 40 °C, which only one of them knows. It needs no hardware:
#   eso-consensus simulate examples/heaters.yaml
#   eso-consensus run examples/heaters.yaml --stand-ins   and   eso-consensus enable examples/heaters.yaml
graph: {edges: [[left, middle], [middle, right]]}
reference: {value: 40, pinned: [left]}
tolerance: 0.2
protocol:
  gain: 2
  coupling: {law: "saturated_law:Saturated", width: 2}

defaults:
  rate: 20
  input_gain: 0.05      # K/s for each watt, roughly
  command_limit: 60     # W
  hardware:
    interface: "heater:Heater"
    rated_power: 60
    noise: 0.005
    position_limits: [0, 80]   # °C. Outside these it switches off

agents:  # each stand-in differs from what its agent believes
  left: {hardware: {stand_in: {capacity: 15, initial_state: [20]}}}
  middle: {hardware: {stand_in: {capacity: 25, initial_state: [30]}}}
  right: {hardware: {stand_in: {power: 50, loss: 0.6, initial_state: [24]}}}
