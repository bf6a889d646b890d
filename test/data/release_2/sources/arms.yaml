duration: 3
channels: [lift, wrist]
graph: {edges: [[hand, near], [near, far]]}
start_range: 0.5
defaults:
  rate: 50
  speed_limit: 1
  hardware: {interface: position, resolution: 0.001534, delay: 0.04, wrap: [0, 6.283185307]}
agents:
  hand: {passive: true}
  near: {hardware: {position_limits: [[-2, 2], [-.inf, .inf]]}}
  far: {ratio: [-1, 1], hardware: {interface: velocity}}
