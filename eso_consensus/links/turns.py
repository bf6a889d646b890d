"""When one end of a shared line may send. There is no master, and no common clock.

Every good packet tells where its sender stands in the round, to within the time by which bytes
may come late. An end moves its own turn no further than it must to agree with that.
"""

import math
from collections.abc import Callable

from .line import LATE, SLACK, Line

# Rounds without a good packet, after which an end may be colliding with another, and backs off.
# Fewer would let ordinary loss upset the turns.
BACKOFF_AFTER = 3


class Turns:
    def __init__(self, line: Line, end: int, now: float, rng: Callable[[], float]) -> None:
        """`rng` gives random numbers in [0, 1), which must differ from end to end."""
        self._line = line
        self._end = end
        self._rng = rng
        self._heard_at = now - BACKOFF_AFTER * line.round
        self._free_at = -math.inf
        self.due = now + line.round * (1 + rng())  # it listens first

    def hear(self, end: int, size: int, now: float, unread: float) -> None:
        """Another end's packet has come. It may have lain `unread` seconds in the port."""
        line = self._line
        self._heard_at = now
        round_began = now - line.transit(size) - line.starts[end]
        implied_turn = round_began + line.starts[self._end]
        error = math.remainder(implied_turn - self.due, line.round)
        # A packet can come late, but never early. Lateness within the allowance says nothing.
        allowance = line.delay + LATE + unread
        explained = min(max(error, 0.0), allowance)
        self.due += error - explained
        self._next_after(now - SLACK)

    def _next_after(self, time: float) -> None:
        rounds = math.ceil((max(time, self._free_at) - self.due) / self._line.round)
        self.due += rounds * self._line.round

    def take(self, now: float) -> bool:
        """Whether to send now. A turn that the host has missed is left out."""
        if now < self.due:
            return False
        line = self._line
        timely = now <= self.due + SLACK
        if timely:
            self._free_at = now + max(line.rest(self._end), line.round / 2)
        self._next_after(now + SLACK)
        if now - self._heard_at > BACKOFF_AFTER * line.round:
            self.due += line.round * 2 * self._rng()
        return timely
