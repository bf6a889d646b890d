"""The integral term: with a leak it speeds up a long graph, and without it follows a leader."""

import math
from dataclasses import replace

from ..robots.group import follows_a_hand
from ..scenario.channels import split
from ..scenario.consistency import has_moving_leader
from ..scenario.derived import Notes, rounded
from ..scenario.errors import BadKeyError
from ..scenario.links import staleness
from ..scenario.resolved import AgentSpec, ProtocolSpec, Scenario
from ..scenario.schema import Faults, ProtocolSection
from .duration import expected_settling

MARGIN = 3.0  # by which the gain stays below its bound
ROBOTS_LAG = 1.0  # seconds of dead time, up to which a robot's limits keep its setpoint in hand
DAMPING = 0.85  # of the slowest mode
WORTH = 1.5  # the term is used only if it shortens the expected time by this factor ...
WORTH_SECONDS = 10.0  # ... and by so many seconds


def integral_bound(scenario: Scenario) -> float:
    """An integral gain k below which every mode is stable, with a period of delay to spare.

    A mode obeys s² + λ·s + λ·k = 0. That is stable for k < Re λ·|λ|²/(Im λ)², and the delay
    takes the phase margin that is left at k ≈ 1/delay. A leak only adds to the margin. For real
    modes the bound does not depend on λ, so it still holds when links or agents go.
    """
    graph = scenario.spectrum
    specs = [s for n in scenario.agents for s in split(scenario, n)]
    delay = 1.5 * scenario.protocol.period + staleness(scenario)
    delay += max((scenario.faults or Faults()).delays)
    delay += max(map(_lag, specs))
    modes = graph.modes or (complex(graph.slowest),)
    return 1 / max(m.imag**2 / (m.real * abs(m) ** 2) + delay * abs(m) / m.real for m in modes)


def _lag(spec: AgentSpec) -> float:
    """An anchor moves at once, but must not outrun a plant with dead time.

    Without one, the value that is sent follows through the dead time and the observer.
    """
    dead_time = (spec.hardware or spec.simulated).delay
    if spec.passive or (spec.anchor_gain and dead_time <= (ROBOTS_LAG if spec.hardware else 0)):
        return 0.0
    return dead_time + 2 * spec.observer.epsilon


def _with_gain(scenario: Scenario, gain: float, leak: float | None) -> Scenario:
    if leak is None:
        leak = rounded(2 * DAMPING * math.sqrt(gain * scenario.spectrum.slowest), 2)
    return replace(scenario, protocol=replace(scenario.protocol, integral_gain=gain, leak=leak))


def expected_times(scenario: Scenario, leak: float | None = None) -> tuple[float, float] | None:
    """The settling time with and without the leaky term, where that is a choice."""
    protocol = scenario.protocol
    if has_moving_leader(scenario) or scenario.spectrum.modes:
        return None
    gain = protocol.integral_gain or rounded(integral_bound(scenario) / MARGIN, 2)
    quick = scenario if protocol.integral_gain else _with_gain(scenario, gain, leak)
    return expected_settling(quick), expected_settling(_with_gain(scenario, 0.0, 0.0))


def _chain_margin(depth: int) -> float:
    """λ2 over the integral gain k.

    Each link of a chain adds k/λ2 of a change of speed to the overshoot. This keeps their sum
    near a quarter, however long the chain is. A chain of up to two links needs no such care.
    """
    return max(MARGIN, 4.0 * depth - 5)


def _worth(times: tuple[float, float] | None) -> bool:
    return times is not None and times[1] > max(WORTH * times[0], times[0] + WORTH_SECONDS)


def with_integral_term(scenario: Scenario, given: ProtocolSection, notes: Notes) -> ProtocolSpec:
    """`scenario` has all other values of the protocol, and no such term yet."""
    gain = given.integral_gain
    leak = given.leak
    graph = scenario.spectrum
    moving = has_moving_leader(scenario)
    key = "protocol.integral_gain"
    exact = any(spec.feedback == "full_state" for spec in scenario.agents.values())
    if gain is None and not (given.scale.geometric or follows_a_hand(scenario)):
        if moving:
            gain = min(graph.slowest / _chain_margin(graph.depth), integral_bound(scenario) / 4)
            gain = notes.fill(
                None, key, rounded(gain, 2), "it learns the leader's speed, well damped"
            )
        elif not exact and _worth(expected_times(scenario, leak)):
            gain = rounded(integral_bound(scenario) / MARGIN, 2)
            gain = notes.fill(None, key, gain, "a third of what the period and the delay allow")
    if gain and exact:
        raise BadKeyError(key, "full_state has no such term. Set it to 0.")
    protocol = _with_gain(scenario, gain or 0.0, (leak or 0.0) if moving else leak).protocol
    if protocol.leak:
        notes.fill(leak, "protocol.leak", protocol.leak, "the slowest mode is well damped")
    return protocol
