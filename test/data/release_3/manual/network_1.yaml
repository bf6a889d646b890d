graph: {edges: [[ground, rover]]}
bridge:
  baud: 57600
  air_baud: 24000  # each direction has half of 64 kbit/s, less the radio's own framing
  ends:
    - {port: /dev/ttyUSB0, agents: [ground]}
    - {port: /dev/ttyUSB0, agents: [rover]}
defaults: {rate: 100, plant: {model: joint}}
faults: {delay: 0.14}  # for simulate: a radio may wait 131 ms for its turn
