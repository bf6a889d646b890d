"""Fills in the protocol, from the graph's spectrum and the agents."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..links import packets, wire
from ..robots.group import follows_a_hand
from ..scenario import bridge
from ..scenario.channels import reference_values, reference_velocities, split
from ..scenario.consistency import has_moving_leader
from ..scenario.derived import Notes, rounded
from ..scenario.errors import BadKeyError
from ..scenario.links import make_wire
from ..scenario.resolved import AgentSpec, Group, ProtocolSpec, Scale, Scenario, resolved
from . import theorems, tuning
from .hardware import design_of
from .integral import with_integral_term
from .leader import hand_max_symbol
from .observer import sensor_noise
from .period import USUAL_MAX_SYMBOL, complete_period
from .progress import derived_lead
from .starts import initial_values, starts_in_motion

SHORT_CHAIN = 2  # links
FLOORS_PER_TOLERANCE = 25
TOLERANCES_PER_STEP = 40  # of the largest first symbol
ADAPTIVE_DECAY = 0.8


def _channels(group: Group) -> list[AgentSpec]:
    return [spec for name in group.agents for spec in split(group, name)]


def _first_gain(spec: AgentSpec) -> float:
    return (*spec.surface_gains, 1.0)[0]


def _floor(group: Group, kappa: float, period: float, max_symbol: int) -> float:
    """The step that the tolerance needs, or a larger one if the symbols would only carry noise."""
    tolerance = kappa * group.tolerance
    floors = [min(1e-8, 1e-6 * tolerance)]  # full information has only the integrator's error
    if group.spectrum.depth > SHORT_CHAIN:
        # A scale that must first grow lags, and then catches up in a burst. In a chain each burst
        # would cause a larger one, so the floor itself covers twice the reference's speed.
        floors.append(min(2 * kappa * _travel(group, period) / max_symbol, tolerance / 5))
    for name, agent in group.agents.items():
        is_servo = agent.hardware and design_of(group, name).servo_lag is not None
        fine = tolerance / FLOORS_PER_TOLERANCE
        if agent.hardware:
            fine = kappa * min(group.tolerance, 0.02) / 10
        for spec in split(group, name):
            # An anchor has no noise, and a servo's position is measured rather than estimated.
            if spec.anchor_gain or spec.passive or is_servo:
                floors.append(fine)
            elif spec.feedback == "observer":
                floors.append(
                    _papers_floor(spec, tolerance) if group.protocol.scale.geometric else fine
                )
                floors.append(_noise_floor(spec, kappa))
    return rounded(max(floors), 12)


def _papers_floor(spec: AgentSpec, tolerance: float) -> float:
    """√ε, which is 0.1 for the paper's ε. A tolerance of up to half that takes the 0.1's place.

    The tolerance is in the units of s.
    """
    usual = math.sqrt(tuning.USUAL_EPSILON)
    floor = math.sqrt(spec.observer.epsilon)
    return floor if tolerance > 0.501 * usual else floor * tolerance / usual


def _noise_floor(spec: AgentSpec, kappa: float) -> float:
    """Twice the RMS noise in the value that is sent."""
    if not (noise := sensor_noise(spec)):
        return 0.0
    observer = spec.observer
    gain = tuning.noise_gains(spec.surface_gains, observer.gains, observer.epsilon, 1 / spec.rate)
    return rounded(2 * noise * gain[0] * kappa / _first_gain(spec))


def _state_bound(group: Group, kappa: float, notes: Notes) -> float:
    if group.protocol.state_bound:
        return group.protocol.state_bound
    largest_start = np.abs(kappa * initial_values(group)).max(initial=0)
    bound = rounded(max(10 * kappa, 1.01 * largest_start))
    reason = "outputs of ±10 and the plants' starts; only a geometric scale needs it"
    return notes.fill(None, "protocol.state_bound", bound, reason)


class _Choices(NamedTuple):
    """A rule's values for the keys that a file omits, each with its reason."""

    rule: tuple[Literal["geometric", "adaptive"], str]
    max_symbol: tuple[int, str]
    initial: tuple[float, str]
    decay: float
    why_floor: str


def _geometric(group: Group, period: float, state_bound: float, notes: Notes) -> _Choices:
    given = group.protocol
    graph = group.spectrum
    usual = 1 - max(1e-15, rounded(1 - theorems.scale_decay(graph, period), 4))
    decay = notes.fill(given.scale.decay, "protocol.scale.decay", usual, "Theorem 3, with ε0 = 0.5")
    max_symbol = USUAL_MAX_SYMBOL, "the paper's"
    if given.period and math.isfinite(bound := theorems.symbol_bound(graph, period, decay)):
        least = min(wire.MAX_SYMBOL, theorems.least_max_symbol(bound))
        max_symbol = least, "the least that Theorem 1 allows, up to 63"
    levels = given.max_symbol or max_symbol[0]
    warm_ups = [s.observer.warm_up for s in _channels(group) if s.feedback == "observer"]
    initial = 1.05 * theorems.initial_scale_bound(graph, period, decay, levels, state_bound)
    initial /= max(1e-3, decay ** (max(warm_ups, default=0.0) / period))
    return _Choices(
        rule=("geometric", "a decay is given"),
        max_symbol=max_symbol,
        initial=(rounded(initial), "5% above Theorem 1's bound when the warm-up ends"),
        decay=decay,
        why_floor="the paper's √ε, unless the tolerance needs less or the noise more",
    )


def _travel(group: Group, period: float) -> float:
    """Of the reference, in one period."""
    return period * max(map(abs, reference_velocities(group)))


def _levels_for_speed(group: Group, period: float) -> int:
    """With these, steps of half the tolerance cover what the reference travels in a period.

    A chain needs more, as each of its quantizers passes its own lag on to the next.
    """
    travel = _travel(group, period) * max(1, group.spectrum.depth)
    return math.ceil(2 * travel / group.tolerance - 1e-9)


def _adaptive(group: Group, period: float, kappa: float, notes: Notes) -> _Choices:
    given = group.protocol
    max_symbol = USUAL_MAX_SYMBOL, "the paper's"
    if follows_a_hand(group):
        max_symbol = hand_max_symbol(group), "enough levels for a fast leader"
    elif not group.bridge and (levels := _levels_for_speed(group, period)) > USUAL_MAX_SYMBOL:
        max_symbol = min(levels, wire.MAX_SYMBOL), "enough levels for the reference's speed"
    simulated = all(spec.plant for spec in group.agents.values())
    step = TOLERANCES_PER_STEP * group.tolerance if simulated else 2.0  # a robot's are rad or m
    initial = kappa * step / (given.max_symbol or max_symbol[0])
    return _Choices(
        rule=("adaptive", "it needs no bound on the start"),
        max_symbol=max_symbol,
        initial=(
            rounded(initial, 12 if simulated else 3),
            f"the largest symbol is a step of {step:.3g} in the output",
        ),
        decay=notes.fill(
            given.scale.decay, "protocol.scale.decay", ADAPTIVE_DECAY, "tuned by trial"
        ),
        why_floor="as fine as the tolerance needs, unless the noise needs more",
    )


def with_protocol(group: Group, notes: Notes) -> Scenario:
    """The scenario, which as yet has no end."""
    given = group.protocol
    fill = notes.fill
    period = complete_period(group, notes)
    largest_gain = max(map(_first_gain, _channels(group)))
    if not given.scale.geometric:  # the paper's scale is in the units of s
        largest_gain = max(1.0, largest_gain)
    reason = "the largest first item of any agent's surface_gains, or 1"
    kappa = fill(given.output_scale, "protocol.output_scale", largest_gain, reason)
    state_bound = _state_bound(group, kappa, notes)
    if given.scale.geometric:
        usual = _geometric(group, period, state_bound, notes)
    else:
        usual = _adaptive(group, period, kappa, notes)
    max_symbol = fill(given.max_symbol, "protocol.max_symbol", *usual.max_symbol)
    scale = Scale(
        rule=fill(given.scale.rule, "protocol.scale.rule", *usual.rule),
        initial=fill(given.scale.initial, "protocol.scale.initial", *usual.initial),
        decay=usual.decay,
        floor=fill(
            given.scale.floor,
            "protocol.scale.floor",
            _floor(group, kappa, period, max_symbol),
            usual.why_floor,
        ),
        start=_start(group, notes),
    )
    interval, reason = _repair_interval(group, max_symbol, period)
    protocol = resolved(
        ProtocolSpec,
        given,
        period=period,
        max_symbol=max_symbol,
        output_scale=kappa,
        state_bound=state_bound,
        repair_interval=fill(given.repair_interval, "protocol.repair_interval", interval, reason),
        scale=scale,
        integral_gain=0.0,
        leak=0.0,
        keep_speed=_keeps_speed(group, notes),
        lead=derived_lead(group, period, notes) if group.follows_paths else None,
    )
    scenario = resolved(Scenario, group, protocol=protocol, duration=math.inf)
    scenario = replace(scenario, protocol=with_integral_term(scenario, given, notes))
    levels = make_wire(scenario).levels
    if scenario.timing == "real_time" and levels * scenario.width > wire.MAX_LEVELS:
        problem = f"the scale takes {levels:,} steps to reach its floor. Use rule: adaptive."
        raise BadKeyError("protocol.scale.decay", problem)
    return scenario


def _start(group: Group, notes: Notes) -> Literal["zero", "value"]:
    """A ξ that climbs from 0 misleads a pin, unless 0 is a value that the group might have had."""
    scale = group.protocol.scale
    key = "protocol.scale.start"
    if group.timing != "lockstep":
        return scale.start or "value"
    if not (scale.geometric or scale.initial):
        return notes.fill(scale.start, key, "value", "so the result does not depend on where 0 is")
    if group.reference and not _spans_zero(group):
        return notes.fill(scale.start, key, "value", "a ξ from 0 would mislead the pinned agents")
    return scale.start or "zero"


def _spans_zero(group: Group) -> bool:
    """Whether in each channel 0 lies among the starts and the reference."""
    starts = [(s.simulated.initial_state[0] - s.offset) / s.ratio for s in _channels(group)]
    values = np.reshape([*starts, *reference_values(group)], (-1, group.width))
    return bool(((values.min(axis=0) <= 0) & (values.max(axis=0) >= 0)).all())


def _keeps_speed(group: Group, notes: Notes) -> bool:
    given = group.protocol.keep_speed
    if given and not has_moving_leader(group):
        problem = "with no moving leader, a group comes to rest. Give reference.velocity."
        raise BadKeyError("protocol.keep_speed", problem)
    simulated = all(spec.plant for spec in group.agents.values())
    if given is None and has_moving_leader(group) and simulated and starts_in_motion(group):
        return notes.fill(None, "protocol.keep_speed", True, "the plants start in motion together")
    return bool(given)


def _repair_interval(scenario: Group, max_symbol: int, period: float) -> tuple[float, str]:
    if scenario.bridge is None and scenario.follows_paths:
        return min(period, 1.0), "one period, as the group waits for a repair"
    if scenario.bridge is None:
        return 0.1, "short, as DDS has bandwidth to spare"
    if scenario.shared_line:
        return 0.1, "short, as a shared line needs no resynchronisation"
    streams = bridge.busiest(scenario, coupled_only=True)
    signed = scenario.bridge.signed
    baud = bridge.slowest_baud(scenario.bridge)
    if baud < (least := packets.least_baud(streams, max_symbol, period, signed)):
        raise BadKeyError(
            "bridge.baud" if baud == scenario.bridge.baud else "bridge.air_baud",
            f"{baud} cannot carry {streams} streams with K = {max_symbol} every {period:g} s. "
            f"Use at least {least}, a longer period or a smaller max_symbol.",
        )
    spare = baud - packets.load(streams, max_symbol, period, packets.BATCH, signed)
    interval = rounded(max(0.1, packets.repair_load(streams) / spare), 2)
    return interval, "resynchronising all streams fits the line's spare bandwidth"
