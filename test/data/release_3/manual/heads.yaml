channels: [pan, tilt]
graph: {edges: [[a, b], [b, c]]}
tolerance: 0.5
defaults:
  rate: 50
  input_gain: 1
  command_limit: 60
  speed_limit: [30, 20]
  hardware:
    interface: "head:Head"
    noise: 0.02
    delay: 0.15               # the dead time, plus the longest lag
    position_limits: [[-170, 170], [-45, 80]]
    stand_in: {delay: 0.02}   # only the dead time, since Axis has the lag. The default is hardware.delay
agents:                       # each channel starts from an angle and a rate
  a: {hardware: {stand_in: {initial_state: [[-80, 0], [10, 0]], input_gain: 0.7}}}
  b: {hardware: {stand_in: {initial_state: [[20, 0], [-30, 0]], input_gain: 1.3, lag: 0.12}}}
  c: {hardware: {stand_in: {initial_state: [[100, 0], [50, 0]]}}}
