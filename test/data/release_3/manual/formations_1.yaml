channels: [x, y]
graph: {directed: true, edges: [[lead, left], [lead, right]]}
reference: {value: [0, 0], velocity: [0.1, 0], pinned: [lead]}
clearance: 0.3
defaults:
  rate: 20                      # that of the odometry
  speed_limit: 0.22             # over the ground
  hardware: {interface: differential, command_type: TwistStamped, turn_limit: 2.8}
agents:                         # the offsets are the formation
  lead: {hardware: {origin: [-0.5, 0, 0]}}
  left: {offset: [-0.8, 0.8], hardware: {origin: [-1.5, 1.5, 1.57]}}
  right: {offset: [-0.8, -0.8], hardware: {origin: [-2, -1, 3.1]}}
