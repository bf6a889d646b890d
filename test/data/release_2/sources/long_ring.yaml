duration: 3
graph: {shape: ring, size: 20}
defaults: {rate: 100, plant: {model: chain, order: 2}}
