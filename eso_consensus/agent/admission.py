"""Which of its neighbours' values an agent lets into its coupling law."""

import math
from collections.abc import Mapping, Sequence

from ..links.topology import Topology
from ..scenario.channels import split
from ..scenario.resolved import AgentSpec, Scenario
from ..scenario.topology import turns_of

Values = Sequence[float]  # one for each channel


class Admission:
    """A neighbour counts if it lies within `max_gap` of the agent, or of its own last value.

    So two that have met may drift apart by any distance, but none can jump.
    """

    def __init__(self, scenario: Scenario, topology: Topology) -> None:
        self._channels = split(scenario, topology.name)
        self._channel_names = scenario.channels
        self._turns = turns_of(scenario, topology.name)
        self._leader_turns = {
            name: self._turns_to_choose(split(scenario, name))
            for name in topology.weights
            if scenario.agents[name].passive
        }
        self.admitted: dict[str, Values] = {}  # the last value of each that has counted
        self._added_turns: dict[str, Values] = {}
        # For each that is kept out: the first channel in which it is too far, and by how much.
        self.too_far: dict[str, tuple[int, float]] = {}

    def _turns_to_choose(self, leader: Sequence[AgentSpec]) -> list[float]:
        """The period of each channel that either says to wrap, unless the group has one turn."""
        channels = zip(self._channels, leader, self._turns, strict=True)
        return [0.0 if common else other.turn or own.turn for own, other, common in channels]

    @property
    def is_needed(self) -> bool:
        has_gaps = any(channel.max_gap < math.inf for channel in self._channels)
        return has_gaps or any(map(any, self._leader_turns.values()))

    def cause(self, name: str) -> str:
        """Of the fault, for an agent that lies too far from this neighbour."""
        index, gap = self.too_far[name]
        where = f" in {self._channel_names[index]}" if self._channel_names else ""
        return (
            f"it lies {gap:.3g} from {name}{where}, and max_gap is "
            f"{self._channels[index].max_gap:g}. Check both readings, and each offset, ratio, "
            "hardware.wrap and hardware.origin. If the gap is true, close it or raise max_gap."
        )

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
        for index, channel in enumerate(self._channels):
            distance = other[index] - own[index]
            if turn := self._turns[index]:
                distance = math.remainder(distance, turn)
            if abs(distance) > channel.max_gap:
                return index, abs(distance)
        return None

    def _nearest_turns(self, name: str, own: Values, values: Values) -> list[float]:
        """A passive leader cannot choose the turn of an angle that wraps, so its listener does."""
        added = [0.0] * len(own)
        for channel, turn in enumerate(self._leader_turns.get(name, ())):
            if turn:
                low, high = _range(self._channels[channel])
                nearest = turn * round((own[channel] - values[channel]) / turn)
                candidates = nearest, nearest - turn, nearest + turn
                reachable = [c for c in candidates if low <= values[channel] + c <= high]
                added[channel] = reachable[0] if reachable else nearest
        return added


def _range(channel: AgentSpec) -> list[float]:
    """The least and the greatest value that its position limits allow."""
    limits = channel.hardware.position_limits if channel.hardware else (-math.inf, math.inf)
    return sorted((limit - channel.offset) / channel.ratio for limit in limits)


def _add(values: Values, turns: Values) -> list[float]:
    return [value + turn for value, turn in zip(values, turns, strict=True)]
