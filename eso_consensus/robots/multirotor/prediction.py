"""Keeps a multirotor's lag out of its control loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...scenario.batch import Batch


class StoppingPoint:
    """Where a multirotor would come to rest, y + τ·y', with τ its response time and delay.

    If τ·y'' = u − y', that point moves at exactly u. A Smith predictor would find it from the
    commands, and so would take the command that holds against a wind for motion.
    """

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        horizons = [robot.hardware.response_time + robot.hardware.delay for robot in robots]
        self._horizons = np.repeat(horizons, 3)  # τ
        self._sample_time = batch.step
        self.velocities = np.zeros(len(self._horizons))
        self._last_outputs = np.full(len(self._horizons), np.nan)

    def predict(self, step: float, outputs: np.ndarray, accepted: np.ndarray | None) -> np.ndarray:
        """Only two accepted readings in a row tell a velocity, so a jump of the pose is none."""
        trusted = outputs if accepted is None else np.where(accepted, outputs, np.nan)
        surprises = np.nan_to_num(trusted - self._last_outputs - self.velocities * step)
        self.velocities += surprises / (step + self._sample_time)  # smoothed over one sample
        self._last_outputs = trusted.copy()
        return outputs + self._horizons * self.velocities
