"""How a group stops together and keeps apart: `on_member_loss`, `avoid` and `clearance`."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from ..links import packets
from ..robots.group import (
    LEAST_OVERLAP,
    clearance_between,
    extent_of,
    safety_distance,
    safety_margin,
    stretch_between,
)
from ..robots.kinds import robot_of, share_a_space
from ..scenario import bridge
from ..scenario.channels import channels_of
from ..scenario.derived import Notes
from ..scenario.errors import BadKeyError
from ..scenario.hearing import heard
from ..scenario.resolved import Group, Scenario
from ..scenario.schema import MAX_EDGES, ScenarioFile

MOST_AVOIDED = math.isqrt(2 * MAX_EDGES)  # robots that all hear each other
SLACK = 0.05  # of the distance between two places, so that the robots can reach them


def with_hearing(file: ScenarioFile, notes: Notes) -> ScenarioFile:
    """Fill in the two keys that decide who hears whom, beyond the graph."""
    loss = file.on_member_loss or "go_on"
    if any(agent.driven for agent in file.agents.values()) and file.protocol.quantized:
        loss = notes.fill(file.on_member_loss, "on_member_loss", "hold", "robots may share a load")
    file = replace(file, on_member_loss=loss)
    if not share_a_space(file):
        for key in "clearance", "avoid":
            if getattr(file, key) and not (key == "clearance" and file.follows_paths):
                problem = "it is for groups in which every agent is a mobile robot. Leave it out."
                raise BadKeyError(key, problem)
        return file
    avoid = notes.fill(file.avoid, "avoid", "all", "any two robots can meet")
    if avoid == "all" and len(file.agents) > MOST_AVOIDED:
        problem = f"at most {MOST_AVOIDED} robots can all hear each other. Write avoid: neighbours."
        raise BadKeyError("avoid", problem)
    return replace(file, avoid=avoid)


def with_clearance(file: ScenarioFile, notes: Notes) -> ScenarioFile:
    """The two largest robots' radii. Where those are guessed, a tight formation knows better."""
    if file.clearance is not None or not file.avoid:
        return file
    usual = sum(sorted(extent_of(file, name) for name in file.agents)[-2:])
    rooms = [
        (1 - SLACK) * gap - safety_margin(file, a, b)
        for a, b, gap in _near_places(file, lambda a, b: usual + safety_margin(file, a, b))
    ]
    clearance = math.floor(1000 * min([usual, *rooms]) + 1e-6) / 1000
    radii = [body.extent or 0.0 for name in file.agents if (body := robot_of(file, name).body)]
    if clearance < max(LEAST_OVERLAP, sum(sorted(radii)[-2:]) - 0.001):
        return file
    reason = "two radii, of 0.15 m unless given, as far as the formation leaves room"
    return replace(file, clearance=notes.fill(None, "clearance", clearance, reason))


def _near_places(
    file: ScenarioFile, needed: Callable[[str, str], float]
) -> Iterator[tuple[str, str, float]]:
    """Pairs of robots whose places may lie nearer than is `needed`, each with its distance."""
    if file.follows_paths:  # they have no places, and each path is checked
        return
    offsets = {
        name: [channel.offset for channel in channels_of(file, agent)]
        for name, agent in file.agents.items()
    }
    ordered = sorted(offsets, key=offsets.__getitem__)
    widest = 2 * max(needed(name, name) for name in offsets)
    widest *= max(stretch_between(file, name, name)[0] for name in offsets)
    for index, a in enumerate(ordered):
        for b in itertools.islice(ordered, index + 1, None):
            if offsets[b][0] - offsets[a][0] > widest:
                break
            axes = zip(offsets[a], offsets[b], stretch_between(file, a, b), strict=False)
            yield a, b, math.hypot(*((first - second) / stretch for first, second, stretch in axes))


def _crowded(group: Group) -> Iterator[tuple[str, str, float, float]]:
    """Pairs whose places are too near to keep clear, with their distance and what they need."""
    if group.avoid and group.clearance != 0:
        for a, b, gap in _near_places(group, lambda a, b: safety_distance(group, a, b)):
            if gap < (least := safety_distance(group, a, b)):
                yield a, b, gap, least


def require_clearance(group: Group) -> None:
    """The formation must leave its robots the clearance, and the room that they need to keep it."""
    linked = heard(group)
    for a, b, gap, least in _crowded(group) if group.clearance else ():
        if a in linked[b] or b in linked[a] or gap < clearance_between(group, a, b):
            raise BadKeyError(
                "clearance",
                f"{_distance(group, a, b, gap)}, and they need {least:.3g} to keep it. "
                "Widen the formation, or lower clearance or hardware.lookahead."
                + (" A faster line or slower robots need less." if group.shared_line else ""),
            )


def _distance(group: Group, a: str, b: str, gap: float) -> str:
    first, second = (channels_of(group, group.agents[name]) for name in (a, b))
    axes = zip(first, second, stretch_between(group, a, b), strict=False)
    true = math.hypot(*(one.offset - other.offset for one, other, _ in axes))
    downwash = f", which hardware.downwash counts as {gap:.3g}" * (true > gap + 1e-9)
    return f"the offsets of {a} and {b} are {true:.3g} apart{downwash}"


def company_warnings(scenario: Scenario) -> Iterator[str]:
    """Such a group is safe, as it stops short or waits. It may not arrive."""
    linked = heard(scenario)
    for a, b, gap, least in _crowded(scenario):
        if scenario.avoid == "all" or a in linked[b] or b in linked[a]:
            yield (
                f"{_distance(scenario, a, b, gap)}, so they will stop short of their places, "
                f"{least:.3g} apart. Widen the formation, or write a smaller clearance."
            )
            break
    if (line := scenario.bridge) and not scenario.shared_line:
        protocol = scenario.protocol
        streams = bridge.busiest(scenario)
        baud = packets.least_baud(streams, protocol.max_symbol, protocol.period, line.signed)
        if bridge.slowest_baud(line) < baud:
            yield f"the line is too slow for all who must be heard, so they will wait. Use {baud}."
