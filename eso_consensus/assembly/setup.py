"""Gathers what one agent knows, from a resolved scenario."""

import math

from ..control.setup import Axis, HardwareSetup, Neighbour, Setup, Tuning
from ..control.topology import Topology
from ..robots.kinds import robot_of
from ..scenario.channels import channel_names, split
from ..scenario.resolved import AgentSpec, Group, Hardware, Protocol, Scenario
from .line import staleness

LEAST_NOISE_BAND = 0.005  # even a perfect sensor sees a robot tremble
TRACKING_ERROR = 0.08  # metres by which two robots together may stray from their setpoints
LEAST_OVERLAP = 0.05  # metres. No two robots are so small that they can stand nearer


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def _reach(scenario: Group, *names: str) -> float:
    """The distances from these agents' centres to their outputs, added up."""
    bodies = [robot_of(scenario, name).body for name in names]
    return sum(body.reach for body in bodies if body)


def safety_distance(scenario: Group, a: str, b: str) -> float:
    """The distance between two outputs that keeps the robots' centres clear, however they face."""
    if not scenario.clearance:
        return 0.0
    speed = max(scenario.agents[name].speed_limit for name in (a, b))
    unheard_travel = 0.0
    if scenario.shared_line and speed < math.inf:
        rounds = 2 if scenario.reference else 1  # a new reference takes every other turn
        unheard_travel = speed * rounds * staleness(scenario)
    return scenario.clearance + _reach(scenario, a, b) + TRACKING_ERROR + unheard_travel


def _neighbour(scenario: Scenario, name: str, other: str) -> Neighbour:
    overlap = 0.0
    if robot_of(scenario, other).body:
        overlap = max(LEAST_OVERLAP, (scenario.clearance or 0) - _reach(scenario, name, other))
    return Neighbour(
        name=other,
        offset=tuple(channel.offset for channel in split(scenario, other)),
        safety_distance=safety_distance(scenario, name, other),
        overlap_distance=overlap,
    )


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
        workspace=spec.hardware.workspace if spec.hardware else (-math.inf, math.inf),
        degree=degree,
        integral_gain=protocol.integral_gain if protocol and not spec.passive else 0.0,
        leak=protocol.leak if protocol else 0.0,
    )


def _axis(name: str, hardware: Hardware) -> Axis:
    # A reading at rest flickers by a count to either side, and its noise spans ±4 RMS.
    wander = 3.5 * hardware.resolution + 8 * hardware.noise
    return Axis(
        name=name,
        position_limits=hardware.position_limits,
        wrap=hardware.wrap or 0.0,
        jump_limit=hardware.jump_limit,
        noise_band=max(LEAST_NOISE_BAND, wander),
        friction=hardware.friction,
    )


def _hardware_setup(scenario: Scenario, topology: Topology, hardware: Hardware) -> HardwareSetup:
    name = topology.name
    channels = [channel.hardware for channel in split(scenario, name) if channel.hardware]
    neighbours = None
    if robot_of(scenario, name).body:
        neighbours = tuple(_neighbour(scenario, name, other) for other in topology.weights)
    return HardwareSetup(
        axes=tuple(map(_axis, channel_names(scenario, name), channels)),
        delay=hardware.delay,
        stale_timeout=hardware.stale_timeout,
        blocked_timeout=hardware.blocked_timeout,
        guard_timeout=hardware.guard_timeout,
        neighbours=neighbours,
    )


def make_setup(scenario: Scenario, topology: Topology, guarded: bool = False) -> Setup:
    spec = scenario.agents[topology.name]
    degree = sum(topology.weights.values()) + topology.pin
    channels = split(scenario, topology.name)
    return Setup(
        tunings=tuple(make_tuning(channel, degree, scenario.protocol) for channel in channels),
        hardware=_hardware_setup(scenario, topology, spec.hardware) if spec.hardware else None,
        step=1 / spec.rate,
        period=scenario.protocol.period,
        armed=spec.hardware is None or spec.passive or spec.hardware.enabled_at_start,
        channels=bool(scenario.channels),
        guarded=guarded,
        passive=spec.passive,
    )
