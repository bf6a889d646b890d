"""The guard's rules. It stops the machine of an agent that has died or hangs.

Forward controllers hold their last command for ever, and such an agent cannot clear it.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from .control.setup import Setup, gather
from .robots.joints.interfaces import STOP_REPEATS, Position

SETTLE = 0.3  # seconds for which the driver must have been there before the guard vouches
VOUCH_INTERVAL = 0.2  # seconds


class Guard:
    """The caller tells it the time, in seconds on a steady clock."""

    def __init__(self, setup: Setup) -> None:
        if (machine := setup.machine) is None:
            raise ValueError("only hardware has a guard")
        self.timeout = machine.guard_timeout
        self._freshness = machine.stale_timeout
        self._always = machine.interface == "effort"
        self._lead = Position([setup]).lead if machine.interface == "position" else None
        self._wrap = gather(machine.axes, "wrap")
        self._stop = [tuning.safe_command for tuning in setup.tunings]
        self._owed = 0  # stops still to be sent, if the agent goes now
        self._readings: deque[Sequence[float]] = deque(maxlen=3)
        self.beat_at = self._heard_at = self._vouched_at = -math.inf
        self._proof_since = math.inf

    def beat(self, now: float) -> None:
        self.beat_at = now

    def learn(self, stop: Sequence[float]) -> None:
        """Take the agent's word on how to stop its machine. It is empty if that is not driven."""
        self._owed = STOP_REPEATS if len(stop) == len(self._stop) else 0
        if self._owed:
            self._stop = list(stop)

    def sample(self, now: float, reading: Sequence[float]) -> None:
        self._heard_at = now
        self._readings.append(reading)

    def holding(self, now: float) -> bool:
        return now - self.beat_at > self.timeout

    def command(self, now: float) -> list[float] | None:
        """What to send now, if anything."""
        return self.stop(now) if self.holding(now) else None

    def stop(self, now: float) -> list[float] | None:
        """What to send for an agent that is gone, if anything."""
        if self._always:
            return self._stop
        if self._owed == STOP_REPEATS and self._lead is not None and not self._find_pose(now):
            self._owed = 0  # the controller keeps its last target, and the arm is there
        if not self._owed:
            return None
        self._owed -= 1
        return self._stop

    def _find_pose(self, now: float) -> bool:
        """Stop at the newest reading that lies where the agent can have taken the arm."""
        if self._lead is None or now - self._heard_at > self._freshness:
            return False
        for reading in reversed(self._readings):
            gaps = [
                math.remainder(gap, wrap) if wrap and math.isfinite(gap) else gap
                for gap, wrap in zip(np.subtract(reading, self._stop), self._wrap, strict=True)
            ]
            if (np.abs(gaps) <= self._lead / 2).all():
                self._stop = list(reading)
                return True
        return False

    def vouches(self, now: float, driver_listens: bool) -> bool:
        """Whether to tell the agent now that a stop would arrive.

        Discovery can be one-sided for seconds. Samples prove that the driver has found us.
        """
        if not driver_listens or now - self._heard_at > max(0.5, self._freshness):
            self._proof_since = math.inf
            return False
        self._proof_since = min(self._proof_since, now)
        if self.holding(now) or now - self._proof_since < SETTLE:
            return False
        if due := now - self._vouched_at > VOUCH_INTERVAL:
            self._vouched_at = now
        return due
