# Five joints on five hosts, with one half-duplex radio channel between them.
# On the third host: eso-consensus run radio.yaml --only p3
graph:
  edges: [[p1, p2], [p1, p3], [p1, p4], [p1, p5], [p2, p3], [p3, p4], [p4, p5]]
protocol: {max_symbol: 1}
tolerance: 0.02

bridge:
  medium: shared
  baud: 1200
  turnaround: 0.02
  ends:
    - {port: /dev/ttyUSB0, agents: [p1]}
    - {port: /dev/ttyUSB0, agents: [p2]}
    - {port: /dev/ttyUSB0, agents: [p3]}
    - {port: /dev/ttyUSB0, agents: [p4]}
    - {port: /dev/ttyUSB0, agents: [p5]}

defaults:
  rate: 100
  plant: {model: joint}
