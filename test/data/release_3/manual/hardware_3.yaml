graph: {edges: [[left, right]]}
reference: {value: 0.5, pinned: [left]}
agents:
  left:
    rate: 200
    input_gain: 22          # rad/s² per unit of command: about 1/inertia, and up to 40% off
    command_limit: 4        # no more than the driver will really apply
    speed_limit: 0.5
    hardware:
      joint: left_joint
      state_topic: /joint_states
      command_topic: /left_controller/commands
      resolution: 0.001534  # 2π/4096
      position_limits: [-2, 2]
  right:
    plant: {model: joint, initial_state: [0, 0]}
