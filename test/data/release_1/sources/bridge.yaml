version: 1
duration: 2
graph: {edges: [[a, b], [b, c]]}
protocol: {max_symbol: 1}
bridge:
  baud: 1200
  ends: [{port: /dev/ttyUSB0, agents: [a]}, {port: /dev/ttyUSB1, agents: [b, c]}]
defaults: {plant: {model: joint}}
