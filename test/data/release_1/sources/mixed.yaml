version: 1
seed: 3
duration: 4
start_range: 2
graph: {shape: star, size: 4}
protocol: {max_symbol: 1, gain: 2}
reference: {value: 0.7, pinned: [first], weight: 2}
agents:
  first: {rate: 100, plant: {model: chain, order: 1}}
  second:
    offset: 0.3
    input_gain: 22
    command_limit: 4
    plant: {model: joint, resolution: 0.001534, noise: 0.0005, delay: 0.01, input_gain: 30}
  fifth: {plant: {model: chain, order: 5}}
  hidden: {plant: {model: zero_dynamics, kicks: [{time: 2, change: [0, 1, 0]}]}}
