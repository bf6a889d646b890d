"""Finds a multirotor that its commands no longer steer."""

import numpy as np

from ...arrays import Euclidean
from ...safety.detectors import Detector, Motion, Stopwatch
from ...safety.supervisor import Event

LARGEST_DISTURBANCE = 0.9  # of command_limit. Beyond it, next to nothing is left to steer with
PATIENCE = 0.5  # seconds, which the peak of a gust does not last


class LostAuthority(Detector):
    """The observer's unknown term F takes nearly the whole command to cancel.

    In a wind, F is the drift. If the commands are ignored it is −u, and if they are turned by a
    wrong yaw θ, its size is 2·sin(θ/2)·|u|. Then u and F drive each other up to the limit.
    """

    event = Event.NO_RESPONSE
    cause = "is no longer steered by its commands."

    def __init__(self, rows: int) -> None:
        self._norm = Euclidean(3)
        self._overpowered = Stopwatch(rows)

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        disturbances = self._norm.size(now.effect - now.share)
        overpowered = now.engaged & (disturbances > LARGEST_DISTURBANCE)
        seconds = self._overpowered.run(step, overpowered)
        return seconds > PATIENCE if overpowered.any() else None
