"""Builds each agent's view of the graph."""

import math
from typing import NamedTuple

import numpy as np

from ..control.law import output_lag
from ..control.topology import Topology
from ..robots.kinds import robot_of
from ..scenario.channels import reference_values, reference_velocities, split
from ..scenario.hearing import heard, hops, is_one_way, leaders, listeners
from ..scenario.resolved import AgentSpec, Scenario
from ..scenario.schema import ScenarioFile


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


def _turn(spec: AgentSpec, scenario: Scenario) -> float:
    """The period of one channel's value, if it is an angle that is free to go either way round."""
    hardware = spec.hardware
    if not (hardware and hardware.wrap and scenario.rules.shortest_turn):
        return 0.0
    free = all(map(math.isinf, hardware.position_limits))
    return hardware.wrap / abs(spec.ratio) if free else 0.0


def _leader_turns(scenario: Scenario, name: str, leader: str) -> tuple[float, ...]:
    """The period of each channel that either of the two says to wrap, and `_turn` leaves out."""
    turns = []
    for own, other in zip(split(scenario, name), split(scenario, leader), strict=True):
        periods = [
            s.hardware.wrap / abs(s.ratio) for s in (other, own) if s.hardware and s.hardware.wrap
        ]
        turns.append(periods[0] if periods and not _turn(own, scenario) else 0.0)
    return tuple(turns)


def _range(spec: AgentSpec) -> tuple[float, float]:
    limits = spec.hardware.position_limits if spec.hardware else (-math.inf, math.inf)
    low, high = sorted((limit - spec.offset) / spec.ratio for limit in limits)
    return low, high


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


def _lead(scenario: Scenario, pin: float) -> float:
    """The gap to the reference whose pull moves all N agents at full speed: N·speed_limit/pin.

    It is a limit only where an obstacle can hold a robot up. The others then wait for that one,
    as a reference that is far off would tear the formation apart.
    """
    agents = scenario.agents
    robots = (robot_of(scenario, name) for name in agents if agents[name].hardware)
    if not (pin and any(robot.sees_obstacles for robot in robots)):
        return math.inf
    slowest = min(split(scenario, name)[0].speed_limit for name in agents)
    return len(agents) * slowest / pin


def make_topologies(scenario: Scenario) -> dict[str, Topology]:
    linked = neighbours(scenario, scenario.protocol.gain)
    pinned = pins(scenario, scenario.protocol.gain)
    audience = listeners(linked)
    reference = tuple(reference_values(scenario))
    velocity = tuple(reference_velocities(scenario))
    turns = {n: tuple(_turn(spec, scenario) for spec in split(scenario, n)) for n in linked}
    ranks = _ranks(scenario, audience, turns)
    topologies = {}
    for name, weights in linked.items():
        guides: tuple[str, ...] = ()
        if any(turns[name]):
            weights = {other: weights[other] for other in sorted(weights, key=ranks.__getitem__)}
            guides = tuple(other for other in weights if ranks[other] < ranks[name])
        channels = split(scenario, name)
        passive = tuple(other for other in weights if scenario.agents[other].passive)
        max_gaps = tuple(spec.max_gap for spec in channels)
        leader_turns = {other: _leader_turns(scenario, name, other) for other in passive}
        topologies[name] = Topology(
            name=name,
            weights=weights,
            pin=pinned[name],
            reference=reference,
            turns=turns[name],
            guides=guides,
            reference_velocity=velocity if pinned[name] and any(velocity) else (),
            keep_speed=scenario.protocol.keep_speed,
            lags=tuple(output_lag(spec.surface_gains) for spec in channels),
            one_way=any(other not in weights for other in audience[name]),
            passive=passive,
            deaf=tuple(other for other in weights if name not in linked[other]),
            channels=scenario.channels or (),
            max_gaps=max_gaps if min(max_gaps) < math.inf else (),
            leader_turns={other: turns for other, turns in leader_turns.items() if any(turns)},
            lead=_lead(scenario, pinned[name]),
            ranges=tuple(map(_range, channels)) if passive else (),
        )
    return topologies
