"""Which of its neighbours' values an agent lets into its coupling law."""

import math
from collections.abc import Mapping, Sequence

from .topology import Topology

Values = Sequence[float]  # one for each channel


class Admission:
    """A neighbour counts if it lies within `max_gap` of the agent, or of its own last value.

    So two that have met may drift apart by any distance, but none can jump.
    """

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self.admitted: dict[str, Values] = {}  # the last value of each that has counted
        self._added_turns: dict[str, Values] = {}
        # For each that is kept out: the first channel in which it is too far, and by how much.
        self.too_far: dict[str, tuple[int, float]] = {}

    def forget(self) -> None:
        """The agent has left the group, and meets everyone anew."""
        self.admitted.clear()
        self.too_far.clear()

    def admit(self, own: Values, heard: Mapping[str, Values]) -> dict[str, Values]:
        """Those of `heard` that count."""
        self.too_far.clear()
        counted: dict[str, Values] = {}
        for name, values in heard.items():
            if name in self.admitted:
                continued = _add(values, self._added_turns[name])
                if self.gap(self.admitted[name], continued) is None:
                    counted[name] = self.admitted[name] = continued
                    continue
            turns = self._nearest_turns(name, own, values)
            if gap := self.gap(own, _add(values, turns)):
                self.too_far[name] = gap
            else:
                self._added_turns[name] = turns
                counted[name] = self.admitted[name] = _add(values, turns)
        return counted

    def gap(self, own: Values, other: Values) -> tuple[int, float] | None:
        """The first channel in which the two lie further apart than `max_gap`, and how far."""
        topology = self._topology
        for channel, most in enumerate(topology.max_gaps):
            distance = other[channel] - own[channel]
            if turn := topology.turns[channel]:
                distance = math.remainder(distance, turn)
            if abs(distance) > most:
                return channel, abs(distance)
        return None

    def _nearest_turns(self, name: str, own: Values, values: Values) -> list[float]:
        """A passive leader cannot choose the turn of an angle that wraps, so its listener does."""
        added = [0.0] * len(own)
        for channel, turn in enumerate(self._topology.leader_turns.get(name, ())):
            if turn:
                low, high = self._topology.ranges[channel]
                nearest = turn * round((own[channel] - values[channel]) / turn)
                candidates = nearest, nearest - turn, nearest + turn
                reachable = [c for c in candidates if low <= values[channel] + c <= high]
                added[channel] = reachable[0] if reachable else nearest
        return added


def _add(values: Values, turns: Values) -> list[float]:
    return [value + turn for value, turn in zip(values, turns, strict=True)]
