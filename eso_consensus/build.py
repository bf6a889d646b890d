"""Builds the core's objects from a scenario."""

import math

import numpy as np

from .core.agent import Agent
from .core.link.codec import Codec
from .core.link.healing import HealingLinks
from .core.link.lockstep import LockstepLinks
from .core.link.place import Place
from .core.link.wire import Wire
from .core.setup import Axis, Machine, Setup, Tuning
from .scenario.channels import joint_names, reference_values, split
from .scenario.errors import ScenarioError, suggest
from .scenario.schema import AgentSpec, Hardware, Scenario

LEAST_STILLNESS = 0.005  # even a perfect sensor sees a machine tremble
STANDOFF = 3  # jump limits by which an agent stays short of its position limits


def pins(scenario: Scenario) -> dict[str, float]:
    """For each agent, the weight of the reference, with the gain. It is 0 unless pinned."""
    found = dict.fromkeys(scenario.agents, 0.0)
    if reference := scenario.reference:
        found.update(dict.fromkeys(reference.pinned, scenario.protocol.gain * reference.weight))
    return found


def coupling_arrays(scenario: Scenario) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges as rows of two agent indices, their weights, and each agent's pin, with the gain."""
    index = {name: i for i, name in enumerate(scenario.agents)}
    edges, gain = scenario.graph.edges, scenario.protocol.gain
    ends = np.array([(index[edge.a], index[edge.b]) for edge in edges])
    weights = gain * np.array([edge.weight for edge in edges])
    return ends, weights, np.array([*pins(scenario).values()])


def neighbours(scenario: Scenario) -> dict[str, dict[str, float]]:
    """For each agent, its neighbours and their weights, with the gain."""
    found: dict[str, dict[str, float]] = {name: {} for name in scenario.agents}
    for edge in scenario.graph.edges:
        found[edge.a][edge.b] = found[edge.b][edge.a] = scenario.protocol.gain * edge.weight
    return found


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def make_wire(scenario: Scenario) -> Wire:
    protocol, scale = scenario.protocol, scenario.protocol.scale
    adaptive, lockstep = scale.rule == "adaptive", scenario.timing == "lockstep"
    codec = Codec(protocol.max_symbol, scale.initial, scale.decay, scale.floor, adaptive)
    return Wire(codec, protocol.period, protocol.output_scale, lockstep, scenario.width)


def _turn(spec: AgentSpec, scenario: Scenario) -> float:
    """The period of the value sent, if the joint is free to go either way round."""
    hardware = spec.hardware
    if not (hardware and hardware.wrap and scenario.version > 1):
        return 0.0
    free = all(map(math.isinf, hardware.position_limits))
    return scenario.protocol.output_scale * hardware.wrap / abs(spec.ratio) if free else 0.0


def make_places(scenario: Scenario) -> dict[str, Place]:
    heard, pinned = neighbours(scenario), pins(scenario)
    targets = tuple(scenario.protocol.output_scale * value for value in reference_values(scenario))
    turns = {n: tuple(_turn(spec, scenario) for spec in split(scenario, n)) for n in heard}
    # Those who cannot choose their turn are the roots. All others are ranked outwards from them.
    ranked = [name for name in heard if pinned[name] or not any(turns[name])] or [next(iter(heard))]
    ranks = {name: rank for rank, name in enumerate(ranked)}
    for name in ranked:
        for other in heard[name]:
            if other not in ranks:
                ranks[other] = len(ranked)
                ranked.append(other)
    places = {}
    for name, weights in heard.items():
        guides: tuple[str, ...] = ()
        if any(turns[name]):
            weights = {other: weights[other] for other in sorted(weights, key=ranks.__getitem__)}
            guides = tuple(other for other in weights if ranks[other] < ranks[name])
        places[name] = Place(name, weights, pinned[name], targets, turns[name], guides)
    return places


def workspace(hardware: Hardware | None) -> tuple[float, float]:
    """The positions to which an agent will take its machine."""
    if hardware is None:
        return -math.inf, math.inf
    low, high = hardware.position_limits
    margin = min(STANDOFF * hardware.jump_limit, (high - low) / 10)
    return (low + margin, high - margin) if math.isfinite(margin) else (low, high)


def make_tuning(spec: AgentSpec, degree: float = 1.0) -> Tuning:
    """From one channel's values."""
    return Tuning(
        surface_gains=spec.surface_gains,
        observer_gains=spec.observer.gains,
        epsilon=spec.observer.epsilon,
        bounds=spec.observer.bounds,
        warm_up=spec.observer.warm_up,
        input_gain=spec.input_gain,
        command_limit=spec.command_limit,
        safe_command=spec.hardware.safe_command if spec.hardware else 0.0,
        offset=spec.offset,
        ratio=spec.ratio,
        anchor_gain=spec.anchor_gain,
        speed_limit=spec.speed_limit,
        acceleration_limit=spec.acceleration_limit,
        workspace=workspace(spec.hardware),
        degree=degree,
    )


def _axis(name: str, hardware: Hardware) -> Axis:
    stillness = max(LEAST_STILLNESS, 3.5 * hardware.resolution + 8 * hardware.noise)
    limits, wrap = hardware.position_limits, hardware.wrap or 0.0
    return Axis(name, limits, wrap, hardware.jump_limit, stillness, hardware.friction)


def make_setup(scenario: Scenario, place: Place, guarded: bool = False) -> Setup:
    spec, channels, machine = scenario.agents[place.name], split(scenario, place.name), None
    if hardware := spec.hardware:
        sensors = [channel.hardware for channel in channels if channel.hardware]
        machine = Machine(
            interface=hardware.interface,
            axes=tuple(map(_axis, joint_names(scenario, place.name), sensors)),
            delay=hardware.delay,
            stale_timeout=hardware.stale_timeout,
            blocked_timeout=hardware.blocked_timeout,
            guard_timeout=hardware.guard_timeout,
        )
    degree = sum(place.weights.values()) + place.pin
    return Setup(
        tunings=tuple(make_tuning(channel, degree) for channel in channels),
        machine=machine,
        step=1 / spec.rate,
        period=scenario.protocol.period,
        output_scale=scenario.protocol.output_scale,
        armed=hardware is None or hardware.enabled_at_start,
        channels=bool(scenario.channels),
        guarded=guarded,
    )


def make_links(scenario: Scenario, place: Place) -> HealingLinks | LockstepLinks:
    wire = make_wire(scenario)
    if wire.lockstep:
        return LockstepLinks(wire, place)
    return HealingLinks(wire, place, scenario.protocol.repair_interval)


def agent_spec(scenario: Scenario, name: str) -> AgentSpec:
    if name not in scenario.agents:
        raise ScenarioError(f"there is no agent {name!r}. {suggest(name, scenario.agents)}")
    return scenario.agents[name]


def require_observer(scenario: Scenario, name: str) -> None:
    if agent_spec(scenario, name).feedback != "observer":
        raise ScenarioError(f"{name}: full_state works only in simulate. Use feedback: observer.")


def make_agent(scenario: Scenario, name: str, guarded: bool = False) -> Agent:
    """The agent called `name`, with links for the scenario's timing.

    A `guarded` hardware agent drives only while `Agent.heartbeat` and `Agent.vouch` are called.
    """
    require_observer(scenario, name)
    place = make_places(scenario)[name]
    return Agent(make_setup(scenario, place, guarded), make_links(scenario, place))
