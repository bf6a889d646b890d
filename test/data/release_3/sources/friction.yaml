seed: 1
duration: 3
start_range: 1
graph: {shape: path, size: 3}
reference: {value: 0.4, pinned: [agent_1]}
defaults: {anchor_gain: 6, plant: {model: joint, friction: 1, stiction: 1.5}}
