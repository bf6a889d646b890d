"""A coupling law of your own. heaters.yaml names it."""

from dataclasses import dataclass

import numpy as np

from eso_consensus import Coupling


@dataclass
class Saturated(Coupling):
    """w = Σ a_ij·width·tanh((ξ_j − ξ_i)/width), so that no one neighbour can ask for much."""

    width: float = 1.0  # as an argument of the constructor, it is a key under protocol.coupling

    def error(self, own: float, neighbours: np.ndarray, weights: np.ndarray) -> float:
        differences = neighbours - own
        bounded = self.width * np.tanh(differences / self.width)
        return float(np.sum(weights * bounded))
