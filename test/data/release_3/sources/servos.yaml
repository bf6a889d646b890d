duration: 3
start_range: 0.5
channels: [lift, wrist]
graph: {edges: [[near, far]]}
defaults:
  rate: 50
  speed_limit: 1
  hardware: {interface: position, resolution: 0.001534, delay: 0.04}
agents:
  far: {hardware: {interface: velocity}}
