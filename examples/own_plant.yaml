# Two oscillators from van_der_pol.py, which lies beside this file, and one shipped pendulum.
version: 2
start_range: 2
graph: {shape: path, size: 3}
defaults: {anchor_gain: 0}  # the paper's law, with no setpoint
agents:
  soft: {plant: {model: "van_der_pol:VanDerPol", mu: 0.5}}
  stiff: {plant: {model: "van_der_pol:VanDerPol", mu: 2}}
  arm: {plant: {model: pendulum}}
