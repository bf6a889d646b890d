graph: {edges: [[left, middle], [middle, right]]}
reference: {value: 0.6, pinned: [left]}   # only left knows the target level
tolerance: 0.01
protocol:
  gain: 2
  coupling: {law: "law:Clipped", width: 0.1}
defaults:
  rate: 20              # the rate at which the driver publishes
  input_gain: 0.05
  command_limit: 2      # litres per second
  speed_limit: 0.03     # m/s
  hardware:
    interface: "pump:Pump"
    full_flow: 2
    noise: 0.0005       # m
    position_limits: [-0.1, 0.95]   # outside these levels, the pump is switched off
agents:                 # a stand-in starts from a reading, so 0.8 is a level of 0.2
  left: {hardware: {stand_in: {initial_state: [0.8]}}}
  middle: {hardware: {stand_in: {initial_state: [0.7], area: 0.03}}}
  right: {hardware: {stand_in: {initial_state: [0.5], outlet: 0.7}}}
