"""What an operator may tell a whole group over a shared line: a stop, and a reference."""

import math

from .line import Counts

STOP = 3
RELAYED = 2
STOPPED = 1  # a packet's stop field: asked here, passed on, and confirmed
INSISTENCE = 8  # turns for which an order is repeated
SAME_REQUEST = 1.5  # seconds within which asking again is only a question after the result
REFRESH = 16  # turns between reminders of a reference, for ends that missed it


class Stop:
    """Each end that hears a stop passes it on one weaker, so it spreads and then dies away."""

    def __init__(self, others: set[int]) -> None:
        self._others = others
        self._level = 0
        self._turns = 0
        self._answered = False
        self._unconfirmed = set(others)
        self._asked_at = -math.inf
        self.deliverable = True  # whether a stop would reach all of this end's agents

    def ask(self, now: float) -> list[int]:
        """Stop the group. Return the ends that have not confirmed this run of requests."""
        if now - self._asked_at > SAME_REQUEST or not self._unconfirmed and self._answered:
            self._unconfirmed = set(self._others)
        self._asked_at = now
        self._answered = not self._unconfirmed
        self._turns = INSISTENCE if self._unconfirmed else self._turns
        return sorted(self._unconfirmed)

    def hear(self, end: int, level: int) -> bool:
        """Return whether this end's agents must stop."""
        self._level = max(self._level, level - 1)
        if level:
            self._unconfirmed.discard(end)
        return level >= RELAYED

    def tell(self) -> int:
        """The stop field of this turn's packet."""
        level = STOP if self._turns else self._level * self.deliverable
        self._turns = self._turns - 1 if self._turns and self._unconfirmed else 0
        self._level = max(0, min(level, RELAYED) - 1)
        return level


class SharedReference:
    """The newest reference wins. Its age tells which that is, without a common clock."""

    def __init__(self) -> None:
        self.counts: Counts | None = None
        self.given_at = -math.inf
        self._repeats = self._since = 0

    def give(self, counts: Counts, now: float) -> None:
        self._repeats = self._repeats if counts == self.counts else INSISTENCE
        self.counts = counts
        self.given_at = now

    def hear(self, counts: Counts, given_at: float) -> bool:
        """Return whether it is the one that holds. An older one is answered with ours."""
        if given_at > self.given_at and None not in counts:
            self._repeats *= counts == self.counts
            self.counts = counts
            self.given_at = given_at
        elif counts != self.counts:
            self._repeats = max(self._repeats, 1)
        return counts == self.counts

    def takes_turn(self) -> bool:
        """At most every other turn, so that the agents' values still cross."""
        self._since += 1
        if self.counts is None or self._since < (2 if self._repeats else REFRESH):
            return False
        self._repeats = max(0, self._repeats - 1)
        self._since = 0
        return True
