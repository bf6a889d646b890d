seed: 2
duration: 3
graph: {shape: ring, size: 4}
protocol: {max_symbol: 1}
defaults: {plant: {model: pendulum, disturbance: {amplitude: 1, angular_frequency: 2}}}
