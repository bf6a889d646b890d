# Five differential bases that all hear each other form a pentagon, and keep clear on the way:
#   eso-consensus simulate formation
#   eso-consensus run formation --stand-ins   and   eso-consensus enable formation
version: 2
channels: [x, y]
graph: {shape: complete, size: 5}
reference: {value: [0, 0], pinned: [ash], weight: 3}  # a goal clicked in RViz moves it
clearance: 0.3
start_range: 2

defaults:
  rate: 20
  speed_limit: 0.22
  hardware:
    interface: differential
    command_type: TwistStamped
    turn_limit: 2.8
    stand_in: {lag: 0.2, slip: 0.15}

agents:  # the offsets are the pentagon, and each origin is where that robot's odometry starts
  ash: {offset: [0.8, 0], hardware: {origin: [-1.6, 0.2, 0]}}
  birch: {offset: [0.247, 0.761], hardware: {origin: [-0.4, -1.7, 1.5]}}
  cedar: {offset: [-0.647, 0.47], hardware: {origin: [1.5, -1.1, 3]}}
  elm: {offset: [-0.647, -0.47], hardware: {origin: [1.4, 1.2, -1]}}
  fir: {offset: [0.247, -0.761], hardware: {origin: [-0.7, 1.6, 2]}}
