graph: {shape: complete, size: 7}
protocol:
  coupling: {law: resilient, outliers: 1}
defaults:
  plant: {model: joint}
