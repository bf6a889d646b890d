# Two MuJoCo joints and two simulated pendulums.
duration: 16
tolerance: 0.03
start_range: 2
graph: {edges: [[p1, p2], [p2, p3], [p3, p4], [p4, p1]]}
protocol: {gain: 3}
reference: {value: 0.8, pinned: [p1, p3]}
agents:
  p1: &motor
    input_gain: 22
    command_limit: 4
    hardware:
      interface: effort
      state_topic: /joint_states
      resolution: 0.001534
      wrap: 6.283185307
      stale_timeout: 0.5
      enabled_at_start: true
  p2: *motor
  p3: {plant: {model: pendulum}}
  p4: {plant: {model: pendulum, p: 14}}
