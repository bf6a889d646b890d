"""How a robot is stopped: by its agent, by its guard, and after its simulator's reset."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

STOP_REPEATS = 10  # times that a stop is sent before the silence, as any one may be lost
CLOCK_LEAD = 0.1  # seconds by which a reading may be ahead of the clock, as each has its own topic
ALL = slice(None)


class Ending(Enum):
    """For how long a stop is sent."""

    ENDLESS = "whenever the agent is not engaged"
    SILENCE = "a few times after it has driven, so that others can then have the robot"
    KEEP_ALIVE = "for ever once it has driven, as the driver takes silence for a lost link"


@dataclass(frozen=True)
class StopRule:
    """What another process needs to know, to stop one robot."""

    command: Sequence[float]  # until the agent tells of a better one
    ending: Ending
    # If the stop is the measured pose: how far from the agent's last target that may lie.
    pose_tolerance: np.ndarray | None = None


class Stop:
    """Counts, for each row, how often its stop is still to be sent."""

    def __init__(self, ending: Ending, rows: int = 1) -> None:
        self._endless = ending is Ending.ENDLESS
        self._repeats = STOP_REPEATS if ending is Ending.SILENCE else math.inf
        self._owed = np.full(rows, math.inf if self._endless else 0.0)

    @property
    def pending(self) -> np.ndarray:
        return self._owed > 0

    @property
    def under_way(self) -> bool:
        """Whether a robot that was driven is still being stopped."""
        return not self._endless and bool(self._owed.any())

    @property
    def is_unsent(self) -> bool:
        return bool((self._owed == STOP_REPEATS).all())

    def begin(self, rows: np.ndarray | slice = ALL) -> None:
        self._owed[rows] = self._repeats

    def cancel(self, rows: np.ndarray | slice = ALL) -> None:
        """These rows fall silent at once, unless their stop is endless."""
        if not self._endless:
            self._owed[rows] = 0.0

    def take(self) -> np.ndarray:
        """The rows whose stop is to be sent now."""
        pending = self.pending
        self._owed -= pending
        return pending


class ResetStop:
    """Stops a robot that was being driven when its simulator was reset.

    The last command from before the reset can arrive after it, and the driver would then keep it.
    """

    def __init__(self, rule: StopRule) -> None:
        self._rule = rule
        self._stop = Stop(Ending.SILENCE)
        self._command: Sequence[float] | None = None
        self._last_reading: Sequence[float] | None = None

    def begin(self) -> None:
        """A stop that is a pose must wait for readings of the new world."""
        self._stop.begin()
        self._command = self._rule.command if self._rule.pose_tolerance is None else None
        self._last_reading = None

    def cancel(self) -> None:
        self._stop.cancel()

    def sample(self, reading: Sequence[float], stamp: float, clock: float) -> None:
        """The pose is the first that two readings agree on. Those of the old world do not count."""
        tolerance = self._rule.pose_tolerance
        if self._command or tolerance is None or stamp > clock + CLOCK_LEAD:
            return
        last = self._last_reading
        if last and (np.abs(np.subtract(reading, last)) <= tolerance).all():
            self._command = reading
        self._last_reading = reading

    def command(self) -> Sequence[float] | None:
        """What to send now, if anything."""
        return self._command if self._command and self._stop.take()[0] else None
