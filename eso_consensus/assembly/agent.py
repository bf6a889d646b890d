"""Builds the core's objects from a scenario."""

import math

from ..agent import Agent
from ..control.setup import Axis, Berth, Chassis, Machine, Setup, Tuning
from ..control.topology import Topology
from ..links.lockstep import LockstepLinks
from ..links.resync import RealTimeLinks
from ..scenario.channels import joint_names, split
from ..scenario.errors import ScenarioError, suggest
from ..scenario.schema import AgentSpec, Hardware, Protocol, Scenario
from .line import staleness
from .topology import make_topologies
from .wire import make_wire

LEAST_STILLNESS = 0.005  # even a perfect sensor sees a machine tremble
STRAY = 0.08  # metres by which two bases together may stray from where they say that they are
LEAST_OVERLAP = 0.05  # metres
STANDOFF = 3  # jump limits by which an agent stays short of its position limits


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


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


def _chassis(scenario: Scenario, place: Topology, hardware: Hardware) -> Chassis:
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
    limits = hardware.position_limits
    wrap = hardware.wrap or 0.0
    return Axis(name, limits, wrap, hardware.jump_limit, stillness, hardware.friction)


def make_setup(scenario: Scenario, place: Topology, guarded: bool = False) -> Setup:
    spec = scenario.agents[place.name]
    channels = split(scenario, place.name)
    machine = None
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


def make_links(scenario: Scenario, place: Topology) -> RealTimeLinks | LockstepLinks:
    wire = make_wire(scenario)
    if wire.lockstep:
        return LockstepLinks(wire, place)
    return RealTimeLinks(wire, place, scenario.protocol.repair_interval)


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
    place = make_topologies(scenario)[name]
    return Agent(make_setup(scenario, place, guarded), make_links(scenario, place))
