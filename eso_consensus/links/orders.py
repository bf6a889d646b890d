"""What an operator may tell a whole group over a shared line: a stop, and a reference."""

import math

from .line import Counts

# A packet's stop field. Below these, 1 only confirms a stop, and 0 is none.
STOP = 3  # it was asked for at this end
RELAYED = 2  # it is passed on

REPEATS = 8  # turns for which an order is sent; with 30% loss, 1 in 15,000 misses them all
SAME_REQUEST = 1.5  # seconds within which asking again is only a question after the result
REFRESH = 16  # turns between reminders of a reference, which then cost 6% of the values


class Stop:
    """Each end that hears a stop passes it on one weaker, so it spreads and then dies away."""

    def __init__(self, others: set[int]) -> None:
        self._others = others
        self._level = 0
        self._repeats = 0
        self._answered = False
        self._unconfirmed = set(others)
        self._asked_at = -math.inf
        self.deliverable = True  # whether a stop would reach all of this end's agents

    def ask(self, now: float) -> list[int]:
        """Stop the group. Return the ends that have not confirmed this run of requests."""
        finished = self._answered and not self._unconfirmed
        if finished or now - self._asked_at > SAME_REQUEST:
            self._unconfirmed = set(self._others)
        self._asked_at = now
        self._answered = not self._unconfirmed
        if self._unconfirmed:
            self._repeats = REPEATS
        return sorted(self._unconfirmed)

    def hear(self, end: int, level: int) -> bool:
        """Return whether this end's agents must stop."""
        self._level = max(self._level, level - 1)
        if level:
            self._unconfirmed.discard(end)
        return level >= RELAYED

    def tell(self) -> int:
        """The stop field of this turn's packet."""
        if self._repeats:
            level = STOP
            self._repeats = self._repeats - 1 if self._unconfirmed else 0
        else:
            level = self._level if self.deliverable else 0
        self._level = max(0, min(level, RELAYED) - 1)
        return level


class SharedReference:
    """The newest reference wins. Its age tells which that is, without a common clock."""

    def __init__(self) -> None:
        self.counts: Counts | None = None
        self.given_at = -math.inf
        self._repeats = 0
        self._turns_since_sent = 0

    def give(self, counts: Counts, now: float) -> None:
        if counts != self.counts:
            self._repeats = REPEATS
        self.counts = counts
        self.given_at = now

    def hear(self, counts: Counts, given_at: float) -> bool:
        """Return whether it is the one that holds. An older one is answered with ours."""
        if given_at > self.given_at and None not in counts:
            if counts != self.counts:
                self._repeats = 0
            self.counts = counts
            self.given_at = given_at
        elif counts != self.counts:
            self._repeats = max(self._repeats, 1)
        return counts == self.counts

    def takes_turn(self) -> bool:
        """At most every other turn, so that the agents' values still cross."""
        self._turns_since_sent += 1
        interval = 2 if self._repeats else REFRESH
        if self.counts is None or self._turns_since_sent < interval:
            return False
        self._repeats = max(0, self._repeats - 1)
        self._turns_since_sent = 0
        return True
