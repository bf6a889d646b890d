"""Builds each agent's view of the graph."""

import math

import numpy as np

from ..control.reference_generator import trail
from ..control.topology import Topology
from ..scenario.channels import reference_values, split
from ..scenario.hearing import heard, hops, is_one_way, leaders, listeners
from ..scenario.schema import AgentSpec, Scenario


def pins(scenario: Scenario) -> dict[str, float]:
    """For each agent, the weight of the reference, with the gain. It is 0 unless pinned."""
    found = dict.fromkeys(scenario.agents, 0.0)
    if reference := scenario.reference:
        found.update(dict.fromkeys(reference.pinned, scenario.protocol.gain * reference.weight))
    return found


def coupling_arrays(scenario: Scenario) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows of a listener's and a speaker's index, their weights, and the pins, with the gain."""
    index = {name: i for i, name in enumerate(scenario.agents)}
    links = [
        (index[a], index[b], w) for a, near in neighbours(scenario).items() for b, w in near.items()
    ]
    table = np.array(links).reshape(-1, 3)
    return table[:, :2].astype(int), table[:, 2], np.array([*pins(scenario).values()])


def neighbours(scenario: Scenario) -> dict[str, dict[str, float]]:
    """For each agent, those that it hears and their weights, with the gain."""
    gain = scenario.protocol.gain
    return {a: {b: gain * w for b, w in near.items()} for a, near in heard(scenario).items()}


def _turn(spec: AgentSpec, scenario: Scenario) -> float:
    """The period of the value sent, if the joint is free to go either way round."""
    hardware = spec.hardware
    if not (hardware and hardware.wrap and scenario.version > 1):
        return 0.0
    free = all(map(math.isinf, hardware.position_limits))
    return scenario.protocol.output_scale * hardware.wrap / abs(spec.ratio) if free else 0.0


def make_topologies(scenario: Scenario) -> dict[str, Topology]:
    linked = neighbours(scenario)
    pinned = pins(scenario)
    kappa = scenario.protocol.output_scale
    targets = tuple(kappa * value for value in reference_values(scenario))
    rates = tuple(kappa * value for value in reference_values(scenario, "velocity"))
    turns = {n: tuple(_turn(spec, scenario) for spec in split(scenario, n)) for n in linked}
    # Those who cannot choose their turn are the roots. All others are ranked outwards from them.
    audience = listeners(linked)
    roots = [*leaders(scenario, audience), *(name for name in linked if not any(turns[name]))]
    if not (scenario.reference or is_one_way(scenario)):
        roots = roots[1:] or roots
    ranks = {name: rank for rank, name in enumerate(hops(roots, audience))}
    places = {}
    for name, weights in linked.items():
        guides: tuple[str, ...] = ()
        if any(turns[name]):
            weights = {other: weights[other] for other in sorted(weights, key=ranks.__getitem__)}
            guides = tuple(other for other in weights if ranks[other] < ranks[name])
        places[name] = Topology(
            name,
            weights,
            pinned[name],
            targets,
            turns[name],
            guides,
            rates=rates if pinned[name] and any(rates) else (),
            leads=tuple(trail(spec.surface_gains) for spec in split(scenario, name)),
            one_way=any(other not in weights for other in audience[name]),
            passive=tuple(other for other in weights if scenario.agents[other].passive),
            deaf=tuple(other for other in weights if name not in linked[other]),
        )
    return places
