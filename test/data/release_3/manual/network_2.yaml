graph: {shape: complete, size: 3}
tolerance: 0.02
bridge:
  medium: shared
  baud: 9600
  air_baud: 600
  turnaround: 0.1  # an estimate of the preamble and the header
  latency: 0.1     # they also delay the packet
  ends:
    - {port: /dev/ttyUSB0, agents: [agent_1]}
    - {port: /dev/ttyUSB0, agents: [agent_2]}
    - {port: /dev/ttyUSB0, agents: [agent_3]}
defaults: {rate: 100, plant: {model: joint}}
