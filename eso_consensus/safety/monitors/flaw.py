"""Names the fault of a robot that disobeys, by its motion and not by the monitor that saw it."""

from collections import deque

import numpy as np

from .track import Motion

MEMORY = 2.0  # seconds
COASTING_TIME = 0.2  # seconds over which the speed before a command is taken
GAIN = 1.5  # times the distance that it would have coasted
SWINGS = 3  # from one full command to the other, within SWING_TIME. A runaway makes none
SWING_TIME = 0.5  # seconds


class History:
    """The last motions of some rows."""

    def __init__(self) -> None:
        self._motions: deque[tuple[float, Motion]] = deque()

    def add(self, time: float, motion: Motion) -> None:
        self._motions.append((time, motion))
        while time - self._motions[0][0] > MEMORY:
            self._motions.popleft()

    def swings(self, row: int) -> bool:
        since = self._motions[-1][0] - SWING_TIME
        ways = [m.share[row] > 0 for time, m in self._motions if time > since and m.saturated[row]]
        return bool(np.count_nonzero(np.diff(ways)) >= SWINGS)

    def runs_away(self, row: int, least: float) -> bool:
        """Whether it has gone against its command by `least` more than it would have coasted.

        A robot that stands, or keeps the speed that it had, does not respond. One that runs away
        does, but in the wrong direction.
        """
        times, shares, outputs = np.array(
            [(time, motion.share[row], motion.outputs[row]) for time, motion in self._motions]
        ).T
        way = np.sign(shares[-1])
        path = way * outputs
        start = max(np.flatnonzero(way * shares <= 0), default=0)  # of this command
        earlier = np.interp(times[start] - COASTING_TIME, times, path)
        coasted = max(0.0, earlier - path[start]) / COASTING_TIME * (times[-1] - times[start])
        return bool(path[start:].max() - path[-1] > GAIN * coasted + least)
