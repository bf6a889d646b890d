# Five multirotors on a circle each fly to its far side, in a wind that they do not know:
#   eso-consensus simulate multirotors
#   eso-consensus run multirotors --stand-ins   and   eso-consensus enable multirotors
version: 2
channels: [x, y, z]
graph: {shape: complete, size: 5}
reference: {value: [0, 0, 1.5], pinned: [kite], weight: 3}
clearance: 0.4  # and three times that above and below, for the downwash
start_range: 2

defaults:
  rate: 25
  speed_limit: 0.5
  hardware:
    interface: multirotor
    noise: 0.002
    position_limits: [[-4, 4], [-4, 4], [0.2, 4]]
    stand_in:
      lag: 0.4
      input_gain: 0.85
      delay: 0.04
      disturbance:  # the drift that the wind causes, in m/s, with gusts
        bias: [0.2, -0.15, 0.05]
        amplitude: [0.05, 0.05, 0.02]
        angular_frequency: [0.5, 0.3, 0.7]

agents:  # each stand-in starts at [x, y, z, yaw], across from its offset
  kite: {offset: [1.5, 0, 0], hardware: {stand_in: {initial_state: [-1.5, 0, 1.5, 0]}}}
  lark: {offset: [0.46, 1.43, 0.4], hardware: {stand_in: {initial_state: [-0.46, -1.43, 1.1, 1]}}}
  owl: {offset: [-1.21, 0.88, -0.4], hardware: {stand_in: {initial_state: [1.21, -0.88, 1.9, 2]}}}
  rook: {offset: [-1.21, -0.88, 0.4], hardware: {stand_in: {initial_state: [1.21, 0.88, 1.1, 3]}}}
  wren: {offset: [0.46, -1.43, -0.4], hardware: {stand_in: {initial_state: [-0.46, 1.43, 1.9, -2]}}}
