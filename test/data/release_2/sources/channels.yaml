duration: 4
channels: [p, q]
graph: {edges: [[a, b], [b, c, 0.5]]}
reference: {value: [0.5, -1], pinned: [c]}
defaults: {plant: {model: joint, gravity: [10, 3]}}
agents:
  a: {ratio: [-1, 1], speed_limit: 1, anchor_gain: 4}
  b: {offset: [0.2, 0]}
  c: {}
