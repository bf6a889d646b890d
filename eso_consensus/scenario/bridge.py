"""Which streams cross a serial bridge."""

from collections import Counter

from .errors import BadKeyError, listing
from .hearing import heard
from .schema import Scenario


def streams(scenario: Scenario) -> list[list[str]]:
    """For each end, its agents that have a neighbour at the other end, in sorted order."""
    ends = scenario.bridge.ends if scenario.bridge else ()
    if len(ends) != 2 or not all(end.agents for end in ends):
        raise BadKeyError("bridge.ends", "a line has two ends. Give each a port and agents.")
    seats = Counter(str(name) for end in ends for name in end.agents)
    if odd := [name for name in scenario.agents if seats[name] != 1]:
        raise BadKeyError("bridge.ends", f"list {listing(odd)} at exactly one end.")
    first = set(ends[0].agents)
    speakers = {
        a for b, others in heard(scenario).items() for a in others if (a in first) != (b in first)
    }
    return [sorted(speakers.intersection(end.agents)) for end in ends]


def busiest(scenario: Scenario) -> int:
    """The channels of all streams that go one way, in the fuller direction."""
    return max(map(len, streams(scenario))) * scenario.width
