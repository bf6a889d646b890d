"""The coupling's gain, from the graph's complex spectrum."""

from ..assembly.line import staleness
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
    given = scenario.protocol.gain
    key = "protocol.gain"
    moving = has_moving_leader(scenario)
    rate = min(s.rate or usual_rate for s in scenario.agents.values())
    if given is not None or not (moving or is_one_way(scenario) or scenario.shared_line):
        return given or 1.0
    wish = LEAST_RATE / graph.slowest
    reason = "the slowest mode decays in a few seconds"
    if moving:
        wish = max(wish, min(QUICKEST_MODE, rate / SAMPLES_PER_MODE) / graph.fastest)
        reason = "as quick as the rate allows, for a moving leader"
    most = 0.495 * min(rate / 2, 1 / (scenario.protocol.period or 1e-9)) / graph.fastest
    gain = min(most, max(1.0, wish))
    if (
        scenario.shared_line
        and (calm := PULLS_PER_ROUND / graph.degree / staleness(scenario)) < gain
    ):
        gain = calm
        reason = "an agent nears what it has heard within a round of turns"
    return notes.fill(None, key, rounded(gain, 2), reason)
