"""Decides when a robot has arrived, so that it can stand quite still."""

import numpy as np

from ..arrays import floats
from ..safety.barrier import dot
from ..scenario.batch import Batch

SMOOTHING = 0.5  # seconds over which the quantizer's steps average out of the setpoint's velocity
SLOW = 1.0  # tolerances per second: a setpoint this slow is followed in short hops


class Rest:
    """A robot rests once it is near a slow setpoint. It wakes at twice that distance or speed."""

    def __init__(self, batch: Batch, dimensions: int) -> None:
        noise_bands = floats(keys.noise_band for keys in batch.hardware)
        self._tolerances = np.maximum(batch.dead_band, noise_bands)[:: batch.width]
        self._mean_velocities = np.zeros((len(batch.members), dimensions))
        self.resting = np.zeros(len(batch.members), bool)

    def update(self, step: float, errors: np.ndarray, velocities: np.ndarray) -> None:
        """`errors` lead from the outputs to the setpoints, which move at these `velocities`."""
        self._mean_velocities += (velocities - self._mean_velocities) * step / (step + SMOOTHING)
        bands = np.where(self.resting, self._tolerances, self._tolerances / 2)
        near = dot(errors, errors) < bands**2
        slow = dot(self._mean_velocities, self._mean_velocities) < (SLOW * bands) ** 2
        self.resting = near & slow
