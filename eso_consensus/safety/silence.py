"""How long a gap in the readings may be, by how they really arrive."""

import numpy as np

MARGIN = 3.5  # times the longest recent gap: a loop that wanders has longer ones in store
MEMORY = 20.0  # seconds for which a gap is remembered
SLOWEST_LOOP = 0.1  # seconds beyond the usual blind time, which cover a loop that drops to 4 Hz
MOST_EXTRA = 0.3  # seconds beyond the usual blind time. No robot is driven blind for longer


class Gaps:
    """A camera can slow a loop, and a radio can bring readings in bursts."""

    def __init__(self, usual: float, stands_still: bool = False) -> None:
        """`usual` is the silence after which a robot with a steady driver is stopped.

        One that `stands_still` without commands may have its first long gap with no warning.
        """
        self._least_extra = SLOWEST_LOOP * stands_still
        self._usual = usual
        self._longest = 0.0
        self._noted_at = -np.inf
        self.unevenness = 0.0  # the part of the next that the gaps have called for
        self.extra = self._least_extra  # seconds by which a silence may exceed that

    @property
    def usual_gap(self) -> float:
        """The longest recent gap of an uneven driver, and 0 for a steady one."""
        return self._longest if self.unevenness else 0.0

    def note(self, gap: float, now: float) -> None:
        """A gap that stopped the robot teaches nothing."""
        if gap * MARGIN <= self._usual and not self.unevenness:
            return
        faded = self._longest * float(np.exp((self._noted_at - now) / MEMORY))
        self._longest = max(faded, gap if gap <= self._usual + self.extra else 0.0)
        self._noted_at = now
        self.unevenness = min(max(MARGIN * self._longest - self._usual, 0.0), MOST_EXTRA)
        self.extra = max(self.unevenness, self._least_extra)
