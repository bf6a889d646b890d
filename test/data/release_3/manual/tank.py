import math
from dataclasses import dataclass

from eso_consensus import Plant


@dataclass
class Tank(Plant):
    """x[0] is the level in m, u is the inflow in litres per second, and w is a disturbance."""

    area: float = 0.02  # m²
    outlet: float = 0.5  # litres per second, at a level of 1 m
    order = 1

    def derivative(self, x, u, w):
        outflow = self.outlet * math.sqrt(max(x[0], 0.0))
        return [0.001 * (u - outflow) / self.area + w]
