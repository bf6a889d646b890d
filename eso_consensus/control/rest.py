"""Decides when a robot has arrived, so that it can stand quite still."""

from collections.abc import Sequence

import numpy as np

from .barrier import dot
from .setup import Axis, gather

SMOOTHING = 0.5  # seconds over which the quantizer's steps average out of the setpoint's velocity
SLOW = 1.0  # tolerances per second: a setpoint this slow is followed in short hops


class Rest:
    """A robot rests once it is near a slow setpoint. It wakes at twice that distance or speed."""

    def __init__(self, axes: Sequence[Axis], dimensions: int) -> None:
        """`axes` has one item for each robot."""
        self._tolerances = np.maximum(gather(axes, "tolerance"), gather(axes, "noise_band"))
        self._mean_velocities = np.zeros((len(axes), dimensions))
        self.resting = np.zeros(len(axes), bool)

    def update(self, step: float, errors: np.ndarray, velocities: np.ndarray) -> None:
        """`errors` lead from the outputs to the setpoints, which move at these `velocities`."""
        self._mean_velocities += (velocities - self._mean_velocities) * step / (step + SMOOTHING)
        bands = np.where(self.resting, self._tolerances, self._tolerances / 2)
        near = dot(errors, errors) < bands**2
        slow = dot(self._mean_velocities, self._mean_velocities) < (SLOW * bands) ** 2
        self.resting = near & slow
