duration: 8
graph: {edges: [[a, b], [b, c]]}
reference: {value: 0.5, pinned: [a]}
bridge:
  medium: shared
  baud: 1200
  turnaround: 0.02
  ends:
    - {port: /dev/ttyUSB0, agents: [a]}
    - {port: /dev/ttyUSB0, agents: [b]}
    - {port: /dev/ttyUSB0, agents: [c]}
faults: {loss: 0.1}
defaults: {rate: 100, plant: {model: joint}}
