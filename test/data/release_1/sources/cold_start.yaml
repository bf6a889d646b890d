version: 1
duration: 2
graph: {shape: ring, size: 3}
protocol: {period: 0.05, max_symbol: 10, scale: {initial: 10, decay: 0.93}}
defaults:
  observer: {epsilon: 0.01, bounds: [5, 5, 15, 25], warm_up: 0}
  plant: {model: pendulum}
agents:
  agent_2: {feedback: full_state}
