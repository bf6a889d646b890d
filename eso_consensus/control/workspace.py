"""Keeps a setpoint within its position limits."""

from collections.abc import Sequence

import numpy as np

from .norms import clip
from .setup import Tuning, gather

NO_LIMIT = 1e30  # unlike infinity, it can be multiplied by 0


class Workspace:
    """Limits the speed towards an edge that is d away to min(approach_rate·d, √(a·d)).

    The root is the speed from which half of the acceleration limit a stops it in time. The
    last stretch is exponential, so the edge is never overshot.
    """

    def __init__(self, tunings: Sequence[Tuning]) -> None:
        low, high = gather(tunings, "workspace").T
        speed = np.minimum(gather(tunings, "speed_limit"), NO_LIMIT)
        self._acceleration = np.minimum(gather(tunings, "acceleration_limit"), NO_LIMIT)
        self._approach_rate = gather(tunings, "approach_rate")
        self._low = np.maximum(low, -NO_LIMIT)
        self._high = np.minimum(high, NO_LIMIT)
        self._has_edges = bool(np.isfinite([low, high]).any())
        # Between these two, the speed below is allowed in every row, and no root need be taken.
        braking_distance = np.maximum(speed / self._approach_rate, speed**2 / self._acceleration)
        margin = np.minimum(braking_distance, (self._high - self._low) / 8)
        self._free_above = low + margin
        self._free_below = high - margin
        free_speeds = np.where(margin < braking_distance, self._allowed_speed(margin), NO_LIMIT)
        self._free_speed = float(free_speeds.min())

    def restrict(self, velocity: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        """A velocity that is plainly allowed comes back as it is."""
        if not self._has_edges:
            return velocity
        near_an_edge = (setpoint < self._free_above) | (setpoint > self._free_below)
        if not np.count_nonzero(near_an_edge) and velocity.dot(velocity) <= self._free_speed**2:
            return velocity
        downwards = self._allowed_speed(setpoint - self._low)
        upwards = self._allowed_speed(self._high - setpoint)
        return clip(velocity, -downwards, upwards)

    def room(self, velocity: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        """The distance to the edge that `velocity` points at."""
        return np.where(velocity > 0, self._high - setpoint, setpoint - self._low)

    def _allowed_speed(self, room: np.ndarray) -> np.ndarray:
        room = np.maximum(room, 0.0)
        return np.minimum(self._approach_rate * room, np.sqrt(self._acceleration * room))
