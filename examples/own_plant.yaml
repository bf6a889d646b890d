# Two oscillators from van_der_pol.py, which lies beside this file, and one shipped pendulum.
version: 1
start_range: 2
graph: {shape: path, size: 3}
agents:
  soft: {plant: {model: "van_der_pol:VanDerPol", mu: 0.5}}
  stiff: {plant: {model: "van_der_pol:VanDerPol", mu: 2}}
  arm: {plant: {model: pendulum}}
