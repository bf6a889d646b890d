"""A robot that has lately moved otherwise than it was told to needs more room to stop in."""

import numpy as np

from ..robots.group import TRACKING_ERROR
from ..safety.barrier import dot

STEADY_TIME = 3.0  # seconds after which a disturbance counts as steady, and so as cancelled
MEMORY = 5.0  # seconds for which a surprise is remembered
OVERRUN_TIME = 3.0  # seconds for which the next one may carry it on


class Unsteadiness:
    """Gusts and commands that come late both show as a change of the observer's F."""

    def __init__(self, robots: int, dimensions: int) -> None:
        self._steady = np.zeros((robots, dimensions))
        self._surprises = np.zeros(robots)
        self.margins = np.zeros(robots)  # beyond the usual one

    def update(self, step: float, drifts: np.ndarray) -> None:
        change = drifts - self._steady
        self._steady += change * step / (step + STEADY_TIME)
        remembered = self._surprises * MEMORY / (MEMORY + step)
        self._surprises = np.maximum(remembered, np.sqrt(dot(change, change)))
        self.margins = np.maximum(OVERRUN_TIME * self._surprises - TRACKING_ERROR, 0.0)
