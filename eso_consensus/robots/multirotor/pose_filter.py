"""Rejects poses that no multirotor can have, beyond the jumps that the outlier filter finds."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

LARGEST_YAW_STEP = 0.5  # rad between two readings. It is never told to turn
CLEAR_SPEED = 0.15  # m/s, from which it cannot stop dead within a sample


class YawFilter:
    """A yaw is accepted if it is finite, and near to the one that was read before it."""

    def __init__(self, robots: int) -> None:
        self.yaws = np.zeros(robots)  # the last that were accepted
        self._last_read = np.full(robots, np.nan)

    def rejects(self, yaws: np.ndarray) -> np.ndarray:
        missing = ~np.isfinite(yaws)
        yaws = np.where(missing, self._last_read, yaws)
        jumped = np.cos(yaws - self._last_read) < math.cos(LARGEST_YAW_STEP)
        self._last_read = yaws
        self.yaws = np.where(missing | jumped, self.yaws, yaws)
        return missing | jumped


class FreezeFilter:
    """A position that repeats exactly in mid-flight is an old one, from a tracker that lost it."""

    def __init__(self, robots: Sequence[Any], sample_time: float) -> None:
        resolutions = np.array([np.max(robot.hardware.resolution) for robot in robots])
        self._least_speeds = CLEAR_SPEED + 2 * resolutions / sample_time
        self._last_read = np.full((len(robots), 3), np.nan)
        self._frozen = np.zeros(len(robots), bool)

    def rejects(self, positions: np.ndarray, velocities: np.ndarray) -> np.ndarray:
        """Both have a row for each multirotor. `velocities` are from the accepted positions."""
        repeated = (positions == self._last_read).all(axis=1)
        self._last_read = positions.copy()
        moving = np.linalg.norm(velocities, axis=1) > self._least_speeds
        self._frozen = repeated & (self._frozen | moving)
        return self._frozen
