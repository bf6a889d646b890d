duration: 6
graph: {directed: true, shape: path, size: 3}
reference: {value: 0, velocity: 0.3, pinned: [agent_1]}
defaults: {rate: 100, plant: {model: joint}}
