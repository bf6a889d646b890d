from dataclasses import dataclass

import numpy as np

from eso_consensus import Coupling


@dataclass
class Clipped(Coupling):
    """The linear law, with each neighbour's difference clipped to ±width."""

    width: float = 0.1

    def error(self, own, neighbours, weights):
        differences = np.clip(neighbours - own, -self.width, self.width)
        return float(np.sum(weights * differences))
