"""Fills in the protocol, from the graph's spectrum and the agents."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from ..assembly.line import staleness
from ..assembly.wire import make_wire
from ..links import packets, wire
from ..scenario import bridge
from ..scenario.channels import split
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSpec, Protocol, Scale, Scenario
from . import theorems, tuning
from .agent import sensor_noise
from .integral import with_integral_term
from .notes import Notes
from .starts import initial_values
from .tuning import rounded

USUAL_RATE = 200
HIGHEST_RATE = 2000
USUAL_MAX_SYMBOL = 10
LONGEST_PERIOD = 0.1
ADAPTIVE_DECAY = 0.8


def _wished_period(scenario: Scenario) -> tuple[float, str]:
    protocol = scenario.protocol
    graph = scenario.spectrum
    if protocol.scale.geometric:
        bound = theorems.longest_period(graph, protocol.max_symbol or USUAL_MAX_SYMBOL)
        return min(LONGEST_PERIOD, 0.99 * bound), "whole samples below Theorem 3's bound and 0.1 s"
    period = min(LONGEST_PERIOD, 0.5 / graph.fastest)
    if scenario.shared_line:
        period = min(period, staleness(scenario) / 4)
        return period, "whole samples within a quarter of a round, 0.5/λN and 0.1 s"
    return period, "whole samples within 0.5/λN and 0.1 s"


def default_rate(scenario: Scenario) -> tuple[float, str]:
    """The rate of an agent that states none, and the reason for it."""
    if period := scenario.protocol.period:
        rate = math.ceil(USUAL_RATE * period - 1e-9) / period
        return rounded(rate, 12), "the first from 200 Hz up that divides the period"
    multiple = math.ceil(1 / (USUAL_RATE * _wished_period(scenario)[0]) - 1e-6)
    return float(min(HIGHEST_RATE, USUAL_RATE * multiple)), "200 Hz, or what the period needs"


def _period(scenario: Scenario, notes: Notes) -> float:
    rates = {Fraction(spec.rate).limit_denominator(1000) for spec in scenario.agents.values()}
    common = Fraction(
        math.lcm(*(rate.denominator for rate in rates)),
        math.gcd(*(rate.numerator for rate in rates)),
    )
    wish, reason = _wished_period(scenario)
    period = float(common * max(1, math.floor(wish / common + 1e-6)))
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


def _channels(scenario: Scenario) -> list[AgentSpec]:
    return [spec for name in scenario.agents for spec in split(scenario, name)]


def _first_gain(spec: AgentSpec) -> float:
    return (*spec.surface_gains, 1.0)[0]


def _floor(scenario: Scenario, specs: Iterable[AgentSpec], output_scale: float) -> float:
    floors = [1e-8]  # full information has no estimation error, only the integrator's
    fine = output_scale * min(scenario.tolerance, 0.02) / 10
    for spec in specs:
        # An anchor has no noise, and a servo's position is measured rather than estimated.
        if (
            spec.anchor_gain
            or spec.passive
            or (spec.hardware and spec.hardware.interface != "effort")
        ):
            floors.append(fine)
        elif spec.feedback == "observer":
            gains = spec.observer.gains
            epsilon = spec.observer.epsilon
            if scenario.protocol.scale.geometric:
                floors.append(math.sqrt(epsilon))
            else:  # of order 1, s is the output itself, with no estimated derivative in it
                direct = spec.order == 1 and scenario.version > 1
                floors.append(fine if direct else 0.4 * epsilon * output_scale)
            if noise := sensor_noise(spec):
                gain = tuning.noise_gains(spec.surface_gains, gains, epsilon, 1 / spec.rate)[0]
                floors.append(rounded(2 * noise * gain * output_scale / _first_gain(spec)))
    return rounded(max(floors), 12)


def complete_protocol(scenario: Scenario, notes: Notes) -> Protocol:
    given = scenario.protocol
    graph = scenario.spectrum
    fill = notes.fill
    specs = _channels(scenario)
    geometric = given.scale.geometric
    period = _period(scenario, notes)
    kappa = max(map(_first_gain, specs))
    kappa = fill(given.output_scale, "protocol.output_scale", kappa, "the largest k_1")
    bound = given.state_bound or rounded(
        max(10 * kappa, 1.01 * abs(initial_values(scenario, kappa)).max(initial=0))
    )
    reason = "covers outputs of ±10, and the simulated starts"
    bound = fill(given.state_bound, "protocol.state_bound", bound, reason)
    max_symbol = USUAL_MAX_SYMBOL
    why_symbol = "the paper's"
    if geometric:
        rule = "geometric"
        why_rule = "a decay is given"
        decay = 1 - max(1e-15, rounded(1 - theorems.scale_decay(graph, period), 4))
        decay = fill(given.scale.decay, "protocol.scale.decay", decay, "Theorem 3, with ε0 = 0.5")
        if given.period and math.isfinite(need := theorems.symbol_bound(graph, period, decay)):
            max_symbol = min(wire.MAX_SYMBOL, theorems.least_max_symbol(need))
            why_symbol = "the least that Theorem 1 allows, up to 63"
        levels = given.max_symbol or max_symbol
        idle = max((s.observer.warm_up for s in specs if s.feedback == "observer"), default=0.0)
        initial = 1.05 * theorems.initial_scale_bound(graph, period, decay, levels, bound)
        initial /= max(1e-3, decay ** (idle / period))
        why_initial = "5% above Theorem 1's bound when the warm-up ends"
        why_floor = "√ε (Lemma 3), or twice the noise in s; 1e-8 under full information"
    else:
        rule = "adaptive"
        why_rule = "it needs no bound on the start"
        decay = fill(given.scale.decay, "protocol.scale.decay", ADAPTIVE_DECAY, "tuned by trial")
        initial = 2 * kappa / (given.max_symbol or max_symbol)
        why_initial = "one symbol spans an output of 2"
        why_floor = "0.4·κ·ε, or twice the noise in s; with an anchor or order 1, tolerance/10"
    max_symbol = fill(given.max_symbol, "protocol.max_symbol", max_symbol, why_symbol)
    scale = Scale(
        rule=fill(given.scale.rule, "protocol.scale.rule", rule, why_rule),  # type: ignore[arg-type]
        initial=fill(given.scale.initial, "protocol.scale.initial", rounded(initial), why_initial),
        decay=decay,
        floor=fill(
            given.scale.floor,
            "protocol.scale.floor",
            _floor(scenario, specs, kappa),
            why_floor,
        ),
    )
    interval, reason = _repair_interval(scenario, max_symbol, period)
    interval = fill(given.repair_interval, "protocol.repair_interval", interval, reason)
    protocol = Protocol(period, max_symbol, given.gain, kappa, bound, interval, scale, 0.0, 0.0)
    protocol = with_integral_term(replace(scenario, protocol=protocol), given, notes)
    levels = make_wire(replace(scenario, protocol=protocol)).levels
    if scenario.timing == "real_time" and levels * scenario.width > wire.MAX_LEVELS:
        problem = f"the scale takes {levels:,} steps to reach its floor. Use rule: adaptive."
        raise BadKeyError("protocol.scale.decay", problem)
    return protocol


def _repair_interval(scenario: Scenario, max_symbol: int, period: float) -> tuple[float, str]:
    if scenario.bridge is None:
        return 0.1, "quick, as DDS has room"
    if scenario.shared_line:
        return 0.1, "quick, as no repair crosses a shared line"
    streams = bridge.busiest(scenario)
    baud = scenario.bridge.baud
    if baud < (least := packets.least_baud(streams, max_symbol, period)):
        raise BadKeyError(
            "bridge.baud",
            f"{baud} cannot carry {streams} streams with K = {max_symbol} every {period:g} s. "
            f"Use at least {least}, a longer period or a smaller max_symbol.",
        )
    spare = baud - packets.load(streams, max_symbol, period, packets.BATCH)
    interval = rounded(max(0.1, packets.repair_load(streams) / spare), 2)
    return interval, "repairs of all streams fit the line's spare room"
