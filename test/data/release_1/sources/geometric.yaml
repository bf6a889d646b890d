version: 1
duration: 2
graph: {edges: [[a, b], [b, c, 0.5]]}
protocol: {scale: {rule: geometric}}
defaults: {plant: {model: pendulum, disturbance: {amplitude: 1, angular_frequency: 2}}}
