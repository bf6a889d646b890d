graph: {shape: ring, size: 6}   # or edges: [[a, b], [b, c]], or file: edges.csv
protocol: {max_symbol: 1}       # one bit per step
defaults:
  plant: {model: pendulum}      # or your own module:Class, or hardware: in its place
