"""Which streams cross a serial bridge."""

from collections import Counter

from ..links.line import MAX_ENDS
from ..links.packets import load
from .errors import BadKeyError, listing
from .hearing import all_heard, heard
from .schema import Bridge, ScenarioFile

SHARED_KEYS = "turnaround", "latency", "duty_cycle", "value_bits", "timeout", "rs485"


def require_ends(scenario: ScenarioFile) -> None:
    if scenario.faults and scenario.faults.damage and not scenario.shared_line:
        raise BadKeyError("faults.damage", "only a shared line has bytes. Use faults.loss.")
    if (bridge := scenario.bridge) is None:
        return
    if scenario.shared_line:
        if not 2 <= len(bridge.ends) <= MAX_ENDS:
            problem = f"a shared line has 2 to {MAX_ENDS} ends. An end may hold several agents."
            raise BadKeyError("bridge.ends", problem)
    elif len(bridge.ends) != 2 or not all(end.agents for end in bridge.ends):
        problem = "a duplex line has two ends, each with agents. For more, set medium: shared."
        raise BadKeyError("bridge.ends", problem)
    elif unused := [key for key in SHARED_KEYS if getattr(bridge, key) != getattr(Bridge, key)]:
        raise BadKeyError(f"bridge.{unused[0]}", "it is for a shared line. Set medium: shared.")
    listings = Counter(str(name) for end in bridge.ends for name in end.agents)
    if odd := [name for name in scenario.agents if listings[name] != 1]:
        raise BadKeyError("bridge.ends", f"list {listing(odd)} at exactly one end.")


def slowest_baud(bridge: Bridge) -> int:
    """The rate that a duplex line can keep up: that of its ports, or of the air if it is lower."""
    return min(bridge.baud, bridge.air_baud or bridge.baud)


def packet_time(scenario: ScenarioFile) -> float:
    """Seconds for a duplex line's packet with one symbol from each stream, or 0 without a line."""
    if not scenario.bridge:
        return 0.0
    return load(busiest(scenario), 1, 1.0, 1, scenario.bridge.signed) / slowest_baud(
        scenario.bridge
    )


def sides(scenario: ScenarioFile) -> dict[str, int]:
    """Each agent's end. The ends are separate ROS graphs, and may use the same topics."""
    ends = scenario.bridge.ends if scenario.bridge else ()
    return {name: i for i, end in enumerate(ends) for name in end.agents}


def streams(scenario: ScenarioFile, coupled_only: bool = False) -> list[list[str]]:
    """For each end, its agents that are heard at another, in sorted order."""
    side = sides(scenario)
    ends = scenario.bridge.ends if scenario.bridge else ()
    hearing = heard(scenario) if coupled_only else all_heard(scenario)
    speakers = {a for b, others in hearing.items() for a in others if side[a] != side[b]}
    return [sorted(speakers.intersection(end.agents)) for end in ends]


def busiest(scenario: ScenarioFile, coupled_only: bool = False) -> int:
    """The channels of all streams that go one way, in the fuller direction."""
    return max(map(len, streams(scenario, coupled_only))) * scenario.width
