"""The coupling's gain and the integral term, from the graph's complex spectrum."""

from ..build import staleness
from ..scenario.consistency import has_moving_leader
from ..scenario.hearing import is_one_way
from ..scenario.schema import Scenario, Spectrum
from .notes import Notes
from .tuning import rounded

LEAST_RATE = 0.25  # per second, for the slowest mode of a directed graph
SAMPLES_PER_MODE = 12  # in the time constant of the fastest mode, behind a moving leader
QUICKEST_MODE = 12.0  # per second, likewise
PULLS_PER_ROUND = 2.0  # time constants of the best-linked agent, in a round of a shared line


def coupling_gain(scenario: Scenario, graph: Spectrum, usual_rate: float, notes: Notes) -> float:
    """`graph` is the spectrum at a gain of 1."""
    given, key = scenario.protocol.gain, "protocol.gain"
    moving, rate = (
        has_moving_leader(scenario),
        min(s.rate or usual_rate for s in scenario.agents.values()),
    )
    if given is not None or not (moving or is_one_way(scenario) or scenario.shared_line):
        return given or 1.0
    wish, reason = LEAST_RATE / graph.slowest, "the slowest mode decays in a few seconds"
    if moving:
        wish = max(wish, min(QUICKEST_MODE, rate / SAMPLES_PER_MODE) / graph.fastest)
        reason = "as quick as the rate allows, for a moving leader"
    most = 0.495 * min(rate / 2, 1 / (scenario.protocol.period or 1e-9)) / graph.fastest
    gain = min(most, max(1.0, wish))
    if (
        scenario.shared_line
        and (calm := PULLS_PER_ROUND / graph.degree / staleness(scenario)) < gain
    ):
        gain, reason = calm, "an agent nears what it has heard within a round of turns"
    return notes.fill(None, key, rounded(gain, 2), reason)


def integral_bound(graph: Spectrum, period: float) -> float:
    """An integral gain k below which every mode is stable, with a period of delay.

    A mode obeys s² + λ·s + λ·k = 0. That is stable for k < Re λ·|λ|²/(Im λ)², and the delay
    takes the phase margin that is left at k ≈ 1/delay.
    """
    modes = graph.modes or (complex(graph.slowest), complex(graph.fastest))
    return 1 / max(
        m.imag**2 / (m.real * abs(m) ** 2) + 1.5 * period * abs(m) / m.real for m in modes
    )


def integral_gain(scenario: Scenario, period: float, notes: Notes) -> float:
    given, graph = scenario.protocol.integral_gain, scenario.spectrum
    if given is not None or scenario.protocol.scale.geometric or not has_moving_leader(scenario):
        return given or 0.0
    # Each link of a chain amplifies the swings of the one before it, the more so the higher k is.
    damped = graph.slowest / max(3, graph.depth + 1)
    gain = rounded(min(damped, integral_bound(graph, period + staleness(scenario)) / 4), 2)
    return notes.fill(
        None, "protocol.integral_gain", gain, "it learns the leader's speed, well damped"
    )
