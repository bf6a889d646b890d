"""Fills in the protocol, from the graph's spectrum and the agents."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from ..assembly.leader import follows_a_hand
from ..assembly.line import staleness
from ..assembly.wire import make_wire
from ..links import packets, wire
from ..scenario import bridge
from ..scenario.channels import split
from ..scenario.derived import rounded
from ..scenario.errors import BadKeyError
from ..scenario.resolved import AgentSpec, Group, Protocol, Scale, Scenario, resolved
from ..scenario.schema import ScenarioFile
from . import theorems, tuning
from .hardware import design_of
from .integral import with_integral_term
from .leader import hand_max_symbol, hand_period
from .notes import Notes
from .observer import sensor_noise
from .rates import HIGHEST_RATE, USUAL_RATE, common_step
from .starts import initial_values

USUAL_MAX_SYMBOL = 10
LONGEST_PERIOD = 0.1
ADAPTIVE_DECAY = 0.8


def _desired_period(scenario: ScenarioFile) -> tuple[float, str]:
    protocol = scenario.protocol
    graph = scenario.spectrum
    if protocol.scale.geometric:
        bound = theorems.longest_period(graph, protocol.max_symbol or USUAL_MAX_SYMBOL)
        return min(LONGEST_PERIOD, 0.99 * bound), "whole samples below Theorem 3's bound and 0.1 s"
    if follows_a_hand(scenario) and (period := hand_period(scenario)) * graph.fastest < 1:
        return period, "the shortest that the rates and any line allow, down to 0.02 s"
    period = min(LONGEST_PERIOD, 0.5 / graph.fastest)
    if scenario.shared_line:
        period = min(period, staleness(scenario) / 4)
        return period, "whole samples within a quarter of a round, 0.5/λN and 0.1 s"
    return period, "whole samples within 0.5/λN and 0.1 s"


def default_rate(scenario: ScenarioFile) -> tuple[float, str]:
    """The rate of an agent that states none, and the reason for it."""
    if period := scenario.protocol.period:
        rate = math.ceil(USUAL_RATE * period - 1e-9) / period
        return rounded(rate, 12), "the first from 200 Hz up that divides the period"
    multiple = math.ceil(1 / (USUAL_RATE * _desired_period(scenario)[0]) - 1e-6)
    return float(min(HIGHEST_RATE, USUAL_RATE * multiple)), "200 Hz, or what the period needs"


def _period(scenario: Group, notes: Notes) -> float:
    """The desired period, as a whole number of every agent's samples."""
    common = common_step(spec.rate for spec in scenario.agents.values())
    desired, reason = _desired_period(scenario)
    period = float(common * max(1, math.floor(desired / common + 1e-6)))
    period = notes.fill(scenario.protocol.period, "protocol.period", period, reason)
    for rate in {spec.rate for spec in scenario.agents.values()}:
        if abs(period * rate / max(1, round(period * rate)) - 1) > 1e-6:
            mend = float(common * max(1, round(period / common)))
            problem = (
                f"{period:g} s is not a whole number of samples at {rate:g} Hz. Try {mend:.9g}."
            )
            raise BadKeyError("protocol.period", problem)
    if period >= (limit := theorems.stable_period(scenario.spectrum)) * (1 - 1e-9):
        raise BadKeyError(
            "protocol.period",
            f"{period:g} s is unstable on this graph, where 2/λN = {limit:.4g} s. Use about "
            f"{limit / 4:.2g} s, with rates that divide it, or lower protocol.gain.",
        )
    return period


def _channels(group: Group) -> list[AgentSpec]:
    return [spec for name in group.agents for spec in split(group, name)]


def _first_gain(spec: AgentSpec) -> float:
    return (*spec.surface_gains, 1.0)[0]


def _floor(group: Group, kappa: float) -> float:
    """The scale below which the symbols would only carry the errors of the estimates."""
    floors = [1e-8]  # full information has no estimation error, only the integrator's
    fine = kappa * min(group.tolerance, 0.02) / 10
    for name, agent in group.agents.items():
        is_servo = agent.hardware and design_of(group, name).servo_lag is not None
        for spec in split(group, name):
            # An anchor has no noise, and a servo's position is measured rather than estimated.
            if spec.anchor_gain or spec.passive or is_servo:
                floors.append(fine)
            elif spec.feedback == "observer":
                floors.append(_estimation_floor(group, spec, kappa, fine))
    return rounded(max(floors), 12)


def _estimation_floor(group: Group, spec: AgentSpec, kappa: float, fine: float) -> float:
    observer = spec.observer
    if group.protocol.scale.geometric:
        floor = math.sqrt(observer.epsilon)
    elif spec.order == 1 and group.rules.fine_first_order_floor:
        floor = fine  # s is the output itself, with no estimated derivative in it
    else:
        floor = 0.4 * observer.epsilon * kappa
    if noise := sensor_noise(spec):
        step = 1 / spec.rate
        gain = tuning.noise_gains(spec.surface_gains, observer.gains, observer.epsilon, step)[0]
        floor = max(floor, rounded(2 * noise * gain * kappa / _first_gain(spec)))
    return floor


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
        why_floor="the paper's √ε, unless the noise needs more or there is no observer",
    )


def _adaptive(group: Group, kappa: float, notes: Notes) -> _Choices:
    given = group.protocol
    max_symbol = USUAL_MAX_SYMBOL, "the paper's"
    if follows_a_hand(group):
        max_symbol = hand_max_symbol(group), "enough levels for a fast leader"
    initial = 2 * kappa / (given.max_symbol or max_symbol[0])
    return _Choices(
        rule=("adaptive", "it needs no bound on the start"),
        max_symbol=max_symbol,
        initial=(rounded(initial), "the largest symbol is a step of 2 in the output"),
        decay=notes.fill(
            given.scale.decay, "protocol.scale.decay", ADAPTIVE_DECAY, "tuned by trial"
        ),
        why_floor="as fine as the tolerance needs, or else as the estimates allow",
    )


def with_protocol(group: Group, notes: Notes) -> Scenario:
    """The scenario, which as yet has no end."""
    given = group.protocol
    fill = notes.fill
    period = _period(group, notes)
    largest_gain = max(map(_first_gain, _channels(group)))
    reason = "the largest first item of any agent's surface_gains"
    kappa = fill(given.output_scale, "protocol.output_scale", largest_gain, reason)
    state_bound = _state_bound(group, kappa, notes)
    if given.scale.geometric:
        usual = _geometric(group, period, state_bound, notes)
    else:
        usual = _adaptive(group, kappa, notes)
    max_symbol = fill(given.max_symbol, "protocol.max_symbol", *usual.max_symbol)
    scale = Scale(
        rule=fill(given.scale.rule, "protocol.scale.rule", *usual.rule),
        initial=fill(given.scale.initial, "protocol.scale.initial", *usual.initial),
        decay=usual.decay,
        floor=fill(
            given.scale.floor, "protocol.scale.floor", _floor(group, kappa), usual.why_floor
        ),
    )
    interval, reason = _repair_interval(group, max_symbol, period)
    protocol = resolved(
        Protocol,
        given,
        period=period,
        max_symbol=max_symbol,
        output_scale=kappa,
        state_bound=state_bound,
        repair_interval=fill(given.repair_interval, "protocol.repair_interval", interval, reason),
        scale=scale,
        integral_gain=0.0,
        leak=0.0,
    )
    scenario = resolved(Scenario, group, protocol=protocol, duration=math.inf)
    scenario = replace(scenario, protocol=with_integral_term(scenario, given, notes))
    levels = make_wire(scenario).levels
    if scenario.timing == "real_time" and levels * scenario.width > wire.MAX_LEVELS:
        problem = f"the scale takes {levels:,} steps to reach its floor. Use rule: adaptive."
        raise BadKeyError("protocol.scale.decay", problem)
    return scenario


def _repair_interval(scenario: Group, max_symbol: int, period: float) -> tuple[float, str]:
    if scenario.bridge is None:
        return 0.1, "short, as DDS has bandwidth to spare"
    if scenario.shared_line:
        return 0.1, "short, as a shared line needs no resynchronisation"
    streams = bridge.busiest(scenario)
    baud = bridge.slowest_baud(scenario.bridge)
    if baud < (least := packets.least_baud(streams, max_symbol, period)):
        raise BadKeyError(
            "bridge.baud" if baud == scenario.bridge.baud else "bridge.air_baud",
            f"{baud} cannot carry {streams} streams with K = {max_symbol} every {period:g} s. "
            f"Use at least {least}, a longer period or a smaller max_symbol.",
        )
    spare = baud - packets.load(streams, max_symbol, period, packets.BATCH)
    interval = rounded(max(0.1, packets.repair_load(streams) / spare), 2)
    return interval, "resynchronising all streams fits the line's spare bandwidth"
