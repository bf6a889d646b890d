channels: [x, y]
graph: {edges: [[left, right]]}
clearance: 0.4
defaults:
  rate: 50
  speed_limit: 0.15
  hardware:
    interface: differential
    state_topic: diff_drive_controller/odom
    command_topic: diff_drive_controller/cmd_vel
    command_type: TwistStamped
    turn_limit: 1
agents:
  left: {offset: [0, 0.5], hardware: {origin: [0, 1, 0]}}
  right: {offset: [0, -0.5], hardware: {origin: [1, -1, 1.57]}}
