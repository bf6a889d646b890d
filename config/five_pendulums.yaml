# The paper's five pendulums, graph and protocol, with a safe observer.
version: 2
duration: 20
tolerance: 0.02
start_range: 4.5  # the paper's, for --seeds

graph:  # a hub, p1, joined to a path of four
  edges: [[p1, p2], [p1, p3], [p1, p4], [p1, p5], [p2, p3], [p3, p4], [p4, p5]]

protocol:
  period: 0.05
  max_symbol: 10
  scale: {rule: geometric, initial: 10, decay: 0.93}

defaults:
  rate: 200  # the observer is derived: it warms up first, and its estimates have no bounds
  plant:
    model: pendulum
    disturbance: {amplitude: 1, angular_frequency: 2}

agents:
  p1: {plant: {p: 11, q: 2.2, initial_state: [2.1, -1.3, 3.4]}}
  p2: {plant: {p: 12, q: 2.4, initial_state: [-3.2, 0.8, -2.5]}}
  p3: {plant: {p: 13, q: 2.6, initial_state: [0.6, 2.9, -4.1]}}
  p4: {plant: {p: 14, q: 2.8, initial_state: [3.7, -2.2, 1.5]}}
  p5: {plant: {p: 15, q: 3.0, initial_state: [-1.4, 1.1, 4.2]}}
