# It agrees within its duration, and not within 3 s.
duration: 8
graph: {edges: [[a, b]]}
defaults: {rate: 50}
agents:
  a: {plant: {model: chain, order: 1, initial_state: [100]}}
  b: {plant: {model: chain, order: 1, initial_state: [0]}}
