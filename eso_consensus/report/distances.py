"""How far each robot is from where its group will take it."""

from collections.abc import Mapping

import networkx as nx
import numpy as np

from ..agent.shape import swing
from ..arrays import floats
from ..robots.kinds import robot_of
from ..scenario.channels import reference_values, split
from ..scenario.hearing import heard
from ..scenario.resolved import Scenario
from .status import Status


def distances_to_go(scenario: Scenario, members: Mapping[str, Status]) -> dict[str, float]:
    """For the members that know their output, if only these take part.

    It is in the output's units: over the ground, or else in the channel that has furthest to go.
    A group with no reference meets near the mean of its leaders, so that figure is an estimate.
    """
    if scenario.follows_paths:
        return {}
    values = {
        name: _value(scenario, name, status)
        for name, status in members.items()
        # What runs may have been started from another file than this one.
        if name in scenario.agents and status.located and len(status.output) == scenario.width
    }
    hears = nx.DiGraph({name: list(others) for name, others in heard(scenario).items()})
    hears = hears.subgraph(values).copy()
    leaders = set().union(*nx.attracting_components(hears))
    pinned = scenario.reference.pinned if scenario.reference else ()
    usual_reference = reference_values(scenario)
    distances = {}
    for name, own in values.items():
        sources = nx.descendants(hears, name) | {name}
        targets = [members[n].reference or usual_reference for n in pinned if n in sources]
        goals = np.array(targets if targets else [*map(values.get, sources & leaders)])
        gaps = goals - own + _swing(scenario, name, goals) - _swing(scenario, name, own)
        distances[name] = _distance(scenario, name, gaps)
    return distances


def _value(scenario: Scenario, name: str, status: Status) -> np.ndarray:
    channels = split(scenario, name)
    value = (np.array(status.output) - floats(channel.offset for channel in channels)) / floats(
        channel.ratio for channel in channels
    )
    return value - _swing(scenario, name, value)


def _swing(scenario: Scenario, name: str, values: np.ndarray) -> np.ndarray | float:
    """How far the heading in these values moves a robot's place, if the formation turns."""
    body = robot_of(scenario, name).body
    if not (body and body.oriented):
        return 0.0
    return swing(floats(spec.offset for spec in split(scenario, name)), values[..., 2])


def _distance(scenario: Scenario, name: str, gaps: np.ndarray) -> float:
    """From the gaps to each goal, as [goal, channel] in the group's units."""
    channels = split(scenario, name)
    moves = gaps * floats(channel.ratio for channel in channels)
    for index, channel in enumerate(channels):
        hardware = channel.hardware
        if hardware and hardware.wrap and np.isinf(hardware.position_limits).all():
            moves[:, index] -= hardware.wrap * np.rint(moves[:, index] / hardware.wrap)
    move = moves.mean(axis=0)
    if body := robot_of(scenario, name).body:
        return float(np.linalg.norm(move[: len(move) - body.oriented]))
    return float(np.abs(move).max())
