duration: 4
graph: {edges: [[a, b], [b, c]]}
defaults: {rate: 20, plant: {model: chain, order: 1}}
agents:
  a: {plant: {initial_state: [7]}}
  b: {plant: {initial_state: [8]}}
  c: {plant: {initial_state: [10]}}
