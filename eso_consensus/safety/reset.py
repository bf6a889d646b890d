"""Stops a robot that was being driven when its simulator was reset.

The last command from before the reset can arrive after it, and the driver would then keep it.
"""

from collections.abc import Sequence

import numpy as np

from .guard import STOP_REPEATS, StopRule

LEAD = 0.1  # seconds by which a reading may be ahead of the clock, as each has its own topic


class ResetStop:
    """Sends the stop STOP_REPEATS times after a reset."""

    def __init__(self, rule: StopRule) -> None:
        self._rule = rule
        self._owed = 0
        self._stop: Sequence[float] | None = None
        self._last_reading: Sequence[float] | None = None

    def begin(self) -> None:
        """A stop that is a pose must wait for readings of the new world."""
        self._owed = STOP_REPEATS
        self._stop = self._rule.command if self._rule.pose_tolerance is None else None
        self._last_reading = None

    def cancel(self) -> None:
        self._owed = 0

    def sample(self, reading: Sequence[float], stamp: float, clock: float) -> None:
        """The pose is the first that two readings agree on. Those of the old world do not count."""
        tolerance = self._rule.pose_tolerance
        if not self._owed or self._stop or tolerance is None or stamp > clock + LEAD:
            return
        last = self._last_reading
        if last and (np.abs(np.subtract(reading, last)) <= tolerance).all():
            self._stop = reading
        self._last_reading = reading

    def command(self) -> Sequence[float] | None:
        """What to send now, if anything."""
        if not (self._owed and self._stop):
            return None
        self._owed -= 1
        return self._stop
