"""Holds a scenario against the theorems' conditions and the sensors' noise."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..core.resilient import Resilient
from ..links.wire import MAX_SYMBOL
from ..robots.design import Design
from ..robots.readings import start_outputs
from ..robots.robot import Robot
from ..scenario.channels import reference_values, split
from ..scenario.coupling import make_coupling
from ..scenario.errors import listing
from ..scenario.resolved import AgentSpec, Scenario
from ..scenario.schema import Floats
from . import theorems, tuning
from .company import company_warnings
from .diagnosis import diagnose
from .duration import expected_settling, start_spread
from .hardware import design_of
from .integral import integral_bound
from .observer import Loop, authority_of, least_epsilon, sensor_noise
from .robustness import resilience_warnings

INTEGRAL_CONDITION = "the bound on integral_gain"


@dataclass(frozen=True)
class Condition:
    name: str
    value: float
    bound: float
    margin: float  # positive where it holds
    holds: bool
    mend: str

    @property
    def warning(self) -> str:
        figures = f"{self.value:.6g} against {self.bound:.6g}"
        return f"{self.name} fails ({figures}), so there is no proof. {self.mend}"


def theorem_values(scenario: Scenario) -> dict[str, float]:
    """The paper's quantities for this graph, period and K."""
    graph = scenario.spectrum
    protocol = scenario.protocol
    period = protocol.period
    max_symbol = protocol.max_symbol
    values = {
        "rho_h": theorems.contraction(graph, period),
        "T_m": theorems.period_bound(graph, max_symbol),
        "gamma": theorems.scale_decay(graph, period),
    }
    if protocol.scale.rule == "geometric" and protocol.has_quantizer:
        decay = protocol.scale.decay
        values["K1"] = theorems.symbol_bound(graph, period, decay)
        values["beta0_bound"] = theorems.initial_scale_bound(
            graph, period, decay, max_symbol, protocol.state_bound
        )
    return values


def conditions(scenario: Scenario) -> list[Condition]:
    """Those of Theorems 1 and 2. For an adaptive scale or exact values, only the period's."""
    graph = scenario.spectrum
    protocol = scenario.protocol
    values = theorem_values(scenario)
    period = protocol.period
    scale = protocol.scale
    limit = theorems.stable_period(graph)
    found = [Condition("T < 2/λN", period, limit, limit - period, period < limit, "")]

    def above(name: str, value: float, bound: float, mend: str) -> None:
        holds = value > bound
        found.append(Condition(name, value, bound, value - bound, holds, "" if holds else mend))

    if protocol.integral_gain:
        bound = integral_bound(scenario)
        mend = "Lower it."
        above(INTEGRAL_CONDITION, bound, protocol.integral_gain, mend)
    if scale.rule == "geometric" and protocol.has_quantizer and not graph.modes:
        digits = 4 - math.floor(math.log10(max(1e-12, 1 - values["gamma"])))
        decay = f"Set protocol.scale.decay to {values['gamma']:.{digits}f}."
        above("γ > ρ_h", scale.decay, values["rho_h"], decay)
        longest = 0.99 * theorems.longest_period(graph, protocol.max_symbol)
        mend = f"Use a period of at most {longest:.3g} s, and leave the decay out."
        if values["K1"] < MAX_SYMBOL:
            mend = f"Set protocol.max_symbol to {theorems.least_max_symbol(values['K1'])}."
        above("K > K1 − 1/2", protocol.max_symbol, values["K1"] - 0.5, mend)
        mend = f"Set protocol.scale.initial to {1.05 * values['beta0_bound']:.3g}."
        above("β0 > its bound", scale.initial, values["beta0_bound"], mend)
    return found


def command_noise(spec: AgentSpec) -> float:
    """The RMS noise that the sensor puts on the command."""
    observer = spec.observer
    gain = tuning.noise_gains(spec.surface_gains, observer.gains, observer.epsilon, 1 / spec.rate)
    return sensor_noise(spec) * gain[1] / abs(spec.input_gain)


def _least_epsilon(loop: Loop, gains: Floats) -> float:
    """The loop's model tells what a simulated plant's rate and delay allow, but not its limit."""
    agent = loop.agent
    if agent.hardware:
        return least_epsilon(loop, gains)
    assert agent.observer.epsilon
    budget = tuning.NOISE_SHARE * authority_of(agent, loop.input_gain)
    noise = sensor_noise(agent)
    epsilon = agent.observer.epsilon
    quiet = tuning.quiet_epsilon(loop.surface_gains, gains, 1 / loop.rate, noise, budget, epsilon)
    return quiet if quiet > 1.01 * epsilon else 0.0


def _channel_warnings(spec: AgentSpec, servo_lag: float | None) -> Iterator[str]:
    if spec.feedback != "observer" or spec.passive:
        return
    observer = spec.observer
    loop = Loop(spec, spec.order, spec.rate, spec.input_gain, spec.surface_gains, servo_lag)
    if observer.epsilon < (least := _least_epsilon(loop, observer.gains)):
        yield (
            f"ε = {observer.epsilon:g} is too small for the sensor and the rate; the command's "
            f"noise would be {command_noise(spec):.2g} RMS. Set observer.epsilon to {least:g}."
        )
    if not observer.warm_up and all(map(math.isinf, (*observer.bounds, spec.command_limit))):
        yield "a cold start with no bounds will peak. Leave observer.warm_up out."


def _may_swing_ever_wider(scenario: Scenario, spec: AgentSpec) -> bool:
    """Each follower in a chain overshoots the one before it, until a speed limit bounds that."""
    protocol = scenario.protocol
    learns_a_speed = protocol.integral_gain > 0 and not protocol.leak
    only_ramps = math.isfinite(spec.acceleration_limit) and math.isinf(spec.speed_limit)
    return learns_a_speed and only_ramps and scenario.spectrum.depth > 1


def _start_warnings(robot: Robot, channels: Sequence[AgentSpec]) -> Iterator[str]:
    if robot.body:  # its start counts from its origin
        return
    for spec, output in zip(channels, start_outputs(robot, channels), strict=True):
        assert spec.hardware
        low, high = spec.hardware.position_limits
        if not low <= output <= high:
            yield (
                f"its stand-in starts outside position_limits, at {output:.4g}. "
                "Give hardware.stand_in.initial_state in the units of the reading."
            )


def _agent_warnings(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """Pairs of an agent and a warning."""
    by_kind: dict[type[Design], list[str]] = defaultdict(list)
    for name, agent in scenario.agents.items():
        design = design_of(scenario, name) if agent.hardware else None
        if design:
            by_kind[type(design)].append(name)
            for warning in _start_warnings(design.robot, split(scenario, name)):
                yield name, warning
        for index, spec in enumerate(split(scenario, name)):
            for warning in _channel_warnings(spec, design.servo_lag if design else None):
                yield name, warning
            if _may_swing_ever_wider(scenario, spec):
                yield name, "from a far start, a chain can swing ever wider. Give speed_limit."
            if spec.hardware and scenario.reference:
                low, high = spec.hardware.position_limits
                target = reference_values(scenario)[index]
                if not low < spec.ratio * target + spec.offset < high:
                    yield name, "the reference lies beyond position_limits. Move one of them."
    for kind, names in by_kind.items():
        yield from kind.warnings(scenario, names)


def design_warnings(scenario: Scenario) -> list[str]:
    found = [condition.warning for condition in conditions(scenario) if not condition.holds]
    if isinstance(law := make_coupling(scenario), Resilient):
        found += resilience_warnings(scenario, law)
    agents_by_warning: dict[str, dict[str, None]] = defaultdict(dict)  # each an ordered set
    for name, warning in _agent_warnings(scenario):
        agents_by_warning[warning][name] = None
    found += [f"{listing(names)}: {warning}" for warning, names in agents_by_warning.items()]
    found += company_warnings(scenario)
    found += diagnose(scenario)
    if scenario.follows_paths:
        return found
    simulated = all(spec.plant for spec in scenario.agents.values())
    if simulated and not scenario.reference and 0 < start_spread(scenario) < scenario.tolerance:
        found.append("the tolerance is wider than the starts, so it tests little. Lower it.")
    if 0.75 * scenario.duration < (settling := expected_settling(scenario)) < math.inf:
        line = scenario.shared_line
        line_key = "bridge.air_baud" if line and line.air_baud else "bridge.baud"
        found.append(
            f"the run may end before the group settles, at about {settling:.3g} s. "
            f"Raise duration or {line_key if line else 'protocol.gain'}."
        )
    return found
