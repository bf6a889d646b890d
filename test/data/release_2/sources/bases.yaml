duration: 8
channels: [x, y]
graph: {edges: [[a, b], [a, c], [b, c]]}
reference: {value: [0, 0], velocity: [0.05, 0], pinned: [a]}
clearance: 0.3
defaults:
  rate: 20
  speed_limit: 0.22
  hardware: {interface: differential, turn_limit: 2.8}
agents:
  a: {hardware: {origin: [-0.5, 0, 0]}}
  b: {offset: [-0.8, 0.8], hardware: {origin: [-1.3, -0.6, 1.57]}}
  c: {offset: [-0.8, -0.8], hardware: {interface: holonomic, origin: [-1.3, 0.6, 3.1]}}
