graph: {shape: ring, size: 8}
protocol: {max_symbol: 1}
defaults:
  plant: {model: pendulum}
agents:
  agent_3: {offset: 0.5}
