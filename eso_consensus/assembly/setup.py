"""Gathers what one agent knows, from a resolved scenario."""

import math
from dataclasses import replace

from ..control.setup import Axis, BodySetup, HardwareSetup, Neighbour, Setup, Tuning
from ..control.topology import Topology
from ..robots.kinds import robot_of
from ..robots.robot import Body, Robot
from ..safety.watchdog import longest_blind_time
from ..scenario.channels import channel_names, split
from ..scenario.resolved import AgentSpec, Group, Hardware, Protocol, Scenario
from ..scenario.schema import Floats
from .leader import follows_a_hand
from .line import staleness

LEAST_NOISE_BAND = 0.005  # even a perfect sensor sees a robot tremble
TRACKING_ERROR = 0.08  # metres by which two robots together may stray from their setpoints
HAND_MARGIN = 0.012  # rad by which a follower stays inside its position limits
OVERTRAVEL = 0.02  # rad beyond a position limit, at which an end stop may lie
USUAL_EXTENT = 0.15  # metres: the radius of a small robot
LEAST_OVERLAP = 0.05  # metres. No two robots are so small that they can stand nearer


def samples_per_period(scenario: Scenario, name: str) -> int:
    return round(scenario.protocol.period * scenario.agents[name].rate)


def _reach(scenario: Group, *names: str) -> float:
    """The distances from these agents' centres to their setpoints, added up."""
    bodies = [robot_of(scenario, name).body for name in names]
    return sum(max(body.reach, body.lead) for body in bodies if body)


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
        stretch=stretch_between(scenario, name, other),
    )


def stretch_between(scenario: Group, a: str, b: str) -> Floats:
    """For each axis of their space, the larger of two robots' factors on the clearance."""
    bodies = [body for name in (a, b) if (body := robot_of(scenario, name).body)]
    usual = (1.0,) * (scenario.width - bodies[0].oriented)
    return tuple(map(max, usual, *(body.stretch or usual for body in bodies)))


def extent_of(scenario: Group, name: str) -> float:
    body = robot_of(scenario, name).body
    return (body and body.extent) or (scenario.clearance or 2 * USUAL_EXTENT) / 2


def _body(scenario: Scenario, topology: Topology, body: Body) -> BodySetup:
    """The deadband covers half a step of the quantizer, unless the group would then stop short."""
    name = topology.name
    protocol = scenario.protocol
    degree = sum(topology.weights.values()) + topology.pin
    half_a_step = 0.6 * protocol.scale.floor / protocol.output_scale * degree
    graph = scenario.spectrum
    harmless = scenario.tolerance * graph.slowest / (3 * (graph.depth + 1))
    return BodySetup(
        neighbours=tuple(_neighbour(scenario, name, other) for other in topology.weights),
        dimensions=scenario.width - body.oriented,
        oriented=body.oriented,
        extent=extent_of(scenario, name),
        tether=_reach(scenario, name) + TRACKING_ERROR / 2,
        deadband=min(half_a_step, harmless),
    )


def make_tuning(spec: AgentSpec, degree: float = 1.0, protocol: Protocol | None = None) -> Tuning:
    """From one channel's values."""
    return Tuning(
        surface_gains=spec.surface_gains,
        observer_gains=_observer_gains(spec),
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
        keep_speed=bool(protocol and protocol.keep_speed),
        gripper=bool(spec.hardware and spec.hardware.gripper),
    )


def _following(tuning: Tuning, hardware: Hardware, robot: Robot) -> Tuning:
    """Behind a hand, a robot has all of its range. One that is told its position cannot pass it."""
    low, high = hardware.position_limits
    margin = min(HAND_MARGIN, (high - low) / 100)
    exact = robot.interface.integrates_input
    return replace(
        tuning,
        follows_a_hand=True,
        workspace=(low + margin, high - margin),
        approach_rate=max(tuning.approach_rate, tuning.degree / 2 if exact else 0.0),
    )


def _observer_gains(spec: AgentSpec) -> Floats:
    """A servo that grips must not take its object for a load, so its F is never corrected."""
    if spec.order == 1 and spec.hardware and spec.hardware.gripper:
        return spec.observer.gains[0], 0.0
    return spec.observer.gains


def _axis(name: str, spec: AgentSpec, tolerance: float) -> Axis:
    hardware = spec.hardware
    assert hardware
    # A reading at rest flickers by a count to either side, and its noise spans ±4 RMS.
    wander = 3.5 * hardware.resolution + 8 * hardware.noise
    low, high = hardware.position_limits
    return Axis(
        name=name,
        position_limits=hardware.position_limits,
        wrap=hardware.wrap or 0.0,
        jump_limit=hardware.jump_limit,
        noise_band=max(LEAST_NOISE_BAND, wander),
        overtravel=max(wander, min(OVERTRAVEL, (high - low) / 50)),
        friction=hardware.friction,
        blocked_timeout=math.inf if hardware.gripper else hardware.blocked_timeout,
        tolerance=tolerance * abs(spec.ratio) / 3,  # so any two are well within it of each other
    )


def _hardware_setup(scenario: Scenario, topology: Topology, hardware: Hardware) -> HardwareSetup:
    name = topology.name
    # The agent's own name already stands before each message.
    labels = ["its output" if label == name else label for label in channel_names(scenario, name)]
    channels = zip(labels, split(scenario, name), strict=True)
    spec = scenario.agents[name]
    blind_time = min(hardware.stale_timeout, longest_blind_time(spec.rate))
    patience = max(hardware.stale_timeout, hardware.resume_within)
    if spec.passive:  # it drives nothing, so it need not stop before it gives up
        blind_time = patience
    body = robot_of(scenario, name).body
    return HardwareSetup(
        axes=tuple(_axis(label, channel, scenario.tolerance) for label, channel in channels),
        delay=hardware.delay,
        blind_time=blind_time,
        patience=patience,
        guard_timeout=hardware.guard_timeout,
        body=_body(scenario, topology, body) if body else None,
    )


def make_setup(scenario: Scenario, topology: Topology, guarded: bool = False) -> Setup:
    spec = scenario.agents[topology.name]
    degree = sum(topology.weights.values()) + topology.pin
    channels = split(scenario, topology.name)
    tunings = [make_tuning(channel, degree, scenario.protocol) for channel in channels]
    if spec.driven and follows_a_hand(scenario):
        robot = robot_of(scenario, topology.name)
        pairs = zip(tunings, channels, strict=True)
        tunings = [_following(tuning, c.hardware, robot) for tuning, c in pairs if c.hardware]
    body = robot_of(scenario, topology.name).body if spec.hardware else None
    if body and body.floor is not None and tunings[-1].workspace[0] == -math.inf:
        tunings[-1] = replace(tunings[-1], workspace=(body.floor, tunings[-1].workspace[1]))
    return Setup(
        tunings=tuple(tunings),
        hardware=_hardware_setup(scenario, topology, spec.hardware) if spec.hardware else None,
        step=1 / spec.rate,
        period=scenario.protocol.period,
        armed=spec.hardware is None or spec.passive or spec.hardware.enabled_at_start,
        channels=bool(scenario.channels),
        guarded=guarded,
        passive=spec.passive,
    )
