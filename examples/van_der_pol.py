"""A plant of your own. own_plant.yaml names it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eso_consensus import Plant


@dataclass
class VanDerPol(Plant[float]):
    mu: float = 1.0
    order = 2

    def derivative(self, x: Sequence[float] | np.ndarray, u: float, w: float) -> Sequence[float]:
        return x[1], self.mu * (1 - x[0] ** 2) * x[1] - math.tanh(x[0]) + u + w
