"""The weighted graph, and each agent's place in it."""

import math
from typing import NamedTuple

import numpy as np

from ..links.packets import BATCH
from ..links.topology import Roll, Topology
from .bridge import packet_time
from .channels import split
from .hearing import all_heard, has_roll, heard, hops, is_one_way, leaders, listeners
from .resolved import Scenario
from .schema import ScenarioFile

PATIENCE = 3  # periods. With a fifth of the messages lost, so many in a row are once in 125
LEAST_PATIENCE = 0.15  # seconds, which a busy host can lose


class WeightedGraph(NamedTuple):
    """The graph as arrays, with the agents numbered in their order."""

    ends: np.ndarray  # rows of a listener's and a speaker's index
    weights: np.ndarray  # one for each of those rows
    pins: np.ndarray  # one for each agent


def pins(scenario: ScenarioFile, gain: float) -> dict[str, float]:
    """For each agent, the weight of the reference. It is 0 unless the agent is pinned."""
    found = dict.fromkeys(scenario.agents, 0.0)
    if reference := scenario.reference:
        found.update(dict.fromkeys(reference.pinned, gain * reference.weight))
    return found


def neighbours(scenario: ScenarioFile, gain: float) -> dict[str, dict[str, float]]:
    """For each agent, those that it hears and their weights."""
    return {
        name: {other: gain * weight for other, weight in others.items()}
        for name, others in heard(scenario).items()
    }


def weighted_graph(scenario: ScenarioFile, gain: float) -> WeightedGraph:
    index = {name: number for number, name in enumerate(scenario.agents)}
    links = [
        (index[listener], index[speaker], weight)
        for listener, speakers in neighbours(scenario, gain).items()
        for speaker, weight in speakers.items()
    ]
    table = np.array(links).reshape(-1, 3)
    pinned = np.array(list(pins(scenario, gain).values()))
    return WeightedGraph(table[:, :2].astype(int), table[:, 2], pinned)


def turns_of(scenario: Scenario, name: str) -> tuple[float, ...]:
    """The period of each channel's value, if it is an angle that may go either way round, or 0."""
    turns = []
    for channel in split(scenario, name):
        hardware = channel.hardware
        unlimited = hardware and all(map(math.isinf, hardware.position_limits))
        free = hardware and unlimited and hardware.shortest_turn is not False
        turns.append(channel.turn if free else 0.0)
    return tuple(turns)


def _ranks(
    scenario: Scenario, audience: dict[str, list[str]], turns: dict[str, tuple[float, ...]]
) -> dict[str, int]:
    """Those who cannot choose their turn come first. All others are ranked outwards from them."""
    fixed = [name for name in scenario.agents if not any(turns[name])]
    if fixed and not (scenario.reference or is_one_way(scenario)):
        roots = fixed
    else:
        roots = leaders(scenario, audience) + fixed
    return {name: rank for rank, name in enumerate(hops(roots, audience))}


def links_across(scenario: ScenarioFile) -> int:
    """The most links that lie between any two agents."""
    hearing = all_heard(scenario)
    return max(max(hops([name], hearing).values()) for name in hearing)


def _roll(scenario: Scenario, hearing: dict[str, list[str]]) -> Roll:
    passive = frozenset(name for name, spec in scenario.agents.items() if spec.passive)
    members = {
        name: [other for other in others if other not in passive]
        for name, others in hearing.items()
        if name not in passive
    }
    depth = max(hops(list(members)[:1], members).values(), default=0)
    patience = max(PATIENCE, math.ceil(LEAST_PATIENCE / scenario.protocol.period))
    if scenario.bridge and not scenario.shared_line:
        patience += BATCH + math.ceil(packet_time(scenario) / scenario.protocol.period)
    holds = scenario.on_member_loss == "hold"
    reach = max(1, min(2 * depth, len(members) - 1))
    return Roll(tuple(sorted(scenario.agents)), passive, holds, patience, reach)


def make_topologies(scenario: Scenario) -> dict[str, Topology]:
    linked = neighbours(scenario, scenario.protocol.gain)
    pinned = pins(scenario, scenario.protocol.gain)
    audience = listeners(linked)
    turns = {name: turns_of(scenario, name) for name in linked}
    ranks = _ranks(scenario, audience, turns)
    hearing = all_heard(scenario)
    roll = _roll(scenario, hearing) if has_roll(scenario) else None
    topologies = {}
    for name, weights in linked.items():
        guides: tuple[str, ...] = ()
        if any(turns[name]):
            weights = {other: weights[other] for other in sorted(weights, key=ranks.__getitem__)}
            guides = tuple(other for other in weights if ranks[other] < ranks[name])
        one_way = any(other not in weights for other in audience[name])
        deaf = tuple(other for other in weights if name not in linked[other])
        watched = tuple(hearing[name][len(weights) :])
        pin = pinned[name]
        topologies[name] = Topology(name, weights, pin, guides, one_way, deaf, watched, roll)
    return topologies
