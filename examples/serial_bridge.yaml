# Two ROS graphs, joined only by 1200 baud. Run with --only p1,p2 here and --only p3,p4,p5 there.
version: 2
duration: 60
tolerance: 0.02

graph:
  edges: [[p1, p2], [p1, p3], [p1, p4], [p1, p5], [p2, p3], [p3, p4], [p4, p5]]

protocol: {period: 0.1, max_symbol: 1}

bridge:
  baud: 1200
  ends:
    - {port: /dev/ttyUSB0, agents: [p1, p2]}
    - {port: /dev/ttyUSB0, agents: [p3, p4, p5]}

defaults:
  anchor_gain: 0  # the paper's law, with no setpoint
  plant:
    model: pendulum
    disturbance: {amplitude: 1, angular_frequency: 2}

agents:
  p1: {plant: {p: 11, q: 2.2, initial_state: [2.1, -1.3, 3.4]}}
  p2: {plant: {p: 12, q: 2.4, initial_state: [-3.2, 0.8, -2.5]}}
  p3: {plant: {p: 13, q: 2.6, initial_state: [0.6, 2.9, -4.1]}}
  p4: {plant: {p: 14, q: 2.8, initial_state: [3.7, -2.2, 1.5]}}
  p5: {plant: {p: 15, q: 3.0, initial_state: [-1.4, 1.1, 4.2]}}
