"""Builds the core's objects from a scenario."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .core.agent import Agent
from .core.control.governor import trail
from .core.link.codec import Codec
from .core.link.healing import HealingLinks
from .core.link.line import FLOAT_BITS, Line
from .core.link.lockstep import LockstepLinks
from .core.link.place import Place
from .core.link.station import Seat, Station
from .core.link.wire import Wire
from .core.setup import Axis, Berth, Chassis, Machine, Setup, Tuning
from .scenario.bridge import streams
from .scenario.channels import joint_names, reference_values, split
from .scenario.consistency import has_moving_leader
from .scenario.errors import ScenarioError, suggest
from .scenario.hearing import heard, hops, is_one_way, leaders, listeners
from .scenario.schema import AgentSpec, Hardware, Protocol, Scenario

LEAST_STILLNESS = 0.005  # even a perfect sensor sees a machine tremble
STRAY = 0.08  # metres by which two bases together may stray from where they say that they are
LEAST_OVERLAP = 0.05  # metres
STEPS_PER_TOLERANCE = 10  # of a value on a shared line
STANDOFF = 3  # jump limits by which an agent stays short of its position limits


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


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def make_wire(scenario: Scenario) -> Wire:
    protocol, scale = scenario.protocol, scenario.protocol.scale
    adaptive, lockstep = scale.rule == "adaptive", scenario.timing == "lockstep"
    codec = Codec(protocol.max_symbol, scale.initial, scale.decay, scale.floor, adaptive)
    return Wire(codec, protocol.period, protocol.output_scale, lockstep, scenario.width)


def timetable(scenario: Scenario) -> Line:
    """The shared line, less what depends on the protocol."""
    bridge = scenario.shared_line
    assert bridge
    return Line(
        tuple(map(tuple, streams(scenario))),
        scenario.width,
        bridge.value_bits,
        scenario.reference is not None,
        bridge.baud,
        bridge.turnaround,
        bridge.latency,
        bridge.duty_cycle,
    )


def staleness(scenario: Scenario) -> float:
    """Seconds between the values that an agent hears over a shared line, or 0 without one."""
    return timetable(scenario).round if scenario.shared_line else 0.0


def make_line(scenario: Scenario) -> Line:
    line, wire = timetable(scenario), make_wire(scenario)
    step = wire.output_scale * scenario.tolerance / STEPS_PER_TOLERANCE / wire.unit
    step = 1 if line.value_bits == FLOAT_BITS else math.ceil(step - 1e-6)
    return replace(line, step=max(1, step), protocol=wire.fingerprint)


def make_station(scenario: Scenario, end: int, now: float, dice: Callable[[], float]) -> Station:
    bridge = scenario.shared_line
    assert bridge
    everyone, interval = make_places(scenario), scenario.protocol.repair_interval
    places = {str(name): everyone[name] for name in bridge.ends[end].agents}
    # Within a cycle, a forecast would feed on itself.
    followers = hops(places, listeners(heard(scenario)))
    upstream = everyone.keys() - followers.keys() if has_moving_leader(scenario) else set()
    seat = Seat(end, places, upstream, interval, bridge.timeout)
    return Station(make_line(scenario), make_wire(scenario), seat, now, dice)


def _turn(spec: AgentSpec, scenario: Scenario) -> float:
    """The period of the value sent, if the joint is free to go either way round."""
    hardware = spec.hardware
    if not (hardware and hardware.wrap and scenario.version > 1):
        return 0.0
    free = all(map(math.isinf, hardware.position_limits))
    return scenario.protocol.output_scale * hardware.wrap / abs(spec.ratio) if free else 0.0


def make_places(scenario: Scenario) -> dict[str, Place]:
    linked, pinned, kappa = neighbours(scenario), pins(scenario), scenario.protocol.output_scale
    targets = tuple(kappa * value for value in reference_values(scenario))
    rates = tuple(kappa * value for value in reference_values(scenario, "velocity"))
    turns = {n: tuple(_turn(spec, scenario) for spec in split(scenario, n)) for n in linked}
    # Those who cannot choose their turn are the roots. All others are ranked outwards from them.
    audience = listeners(linked)
    roots = [*leaders(scenario, audience), *(name for name in linked if not any(turns[name]))]
    if not (scenario.reference or is_one_way(scenario)):
        roots = roots[1:] or roots
    ranks, places = {name: rank for rank, name in enumerate(hops(roots, audience))}, {}
    for name, weights in linked.items():
        guides: tuple[str, ...] = ()
        if any(turns[name]):
            weights = {other: weights[other] for other in sorted(weights, key=ranks.__getitem__)}
            guides = tuple(other for other in weights if ranks[other] < ranks[name])
        places[name] = Place(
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


def _reach(scenario: Scenario, *names: str) -> float:
    return sum((scenario.agents[name].hardware or Hardware()).reach for name in names)


def standoff(scenario: Scenario, a: str, b: str) -> float:
    """The distance between two bases' outputs that keeps their centres clear, however they face."""
    if not scenario.clearance:
        return 0.0
    speed = max(scenario.agents[name].speed_limit for name in (a, b))
    rounds = 2 if scenario.reference else 1  # a new reference takes every other turn
    unseen = (
        speed * rounds * staleness(scenario) if scenario.shared_line and speed < math.inf else 0.0
    )
    return scenario.clearance + _reach(scenario, a, b) + STRAY + unseen


def _chassis(scenario: Scenario, place: Place, hardware: Hardware) -> Chassis:
    berths = (
        Berth(
            name=other,
            offset=tuple(channel.offset for channel in split(scenario, other)),
            standoff=standoff(scenario, place.name, other),
            overlap=max(
                LEAST_OVERLAP, (scenario.clearance or 0) - _reach(scenario, place.name, other)
            )
            if scenario.agents[other].mobile
            else 0.0,
        )
        for other in place.weights
    )
    return Chassis(hardware.origin, hardware.reach, hardware.turn_limit or math.inf, tuple(berths))


def workspace(hardware: Hardware | None) -> tuple[float, float]:
    """The positions to which an agent will take its machine."""
    if hardware is None:
        return -math.inf, math.inf
    low, high = hardware.position_limits
    margin = min(STANDOFF * hardware.jump_limit, (high - low) / 10)
    return (low + margin, high - margin) if math.isfinite(margin) else (low, high)


def make_tuning(spec: AgentSpec, degree: float = 1.0, protocol: Protocol | None = None) -> Tuning:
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
        integral_gain=protocol.integral_gain if protocol and not spec.passive else 0.0,
        leak=protocol.leak if protocol else 0.0,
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
            base=_chassis(scenario, place, hardware) if hardware.mobile else None,
        )
    degree = sum(place.weights.values()) + place.pin
    return Setup(
        tunings=tuple(make_tuning(channel, degree, scenario.protocol) for channel in channels),
        machine=machine,
        step=1 / spec.rate,
        period=scenario.protocol.period,
        output_scale=scenario.protocol.output_scale,
        armed=hardware is None or spec.passive or hardware.enabled_at_start,
        channels=bool(scenario.channels),
        guarded=guarded,
        passive=spec.passive,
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
