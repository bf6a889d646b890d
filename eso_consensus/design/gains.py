"""The coupling's gain, from the graph's complex spectrum."""

from ..assembly.leader import follows_a_hand
from ..assembly.line import staleness
from ..scenario.consistency import has_moving_leader
from ..scenario.derived import rounded
from ..scenario.hearing import is_one_way
from ..scenario.schema import ScenarioFile, Spectrum
from .leader import hand_gain
from .notes import Notes

LEAST_RATE = 0.25  # per second, for the slowest mode of a directed graph
SAMPLES_PER_MODE = 12  # in the time constant of the fastest mode, behind a moving leader
QUICKEST_MODE = 12.0  # per second, likewise
TIME_CONSTANTS_PER_ROUND = 2.0  # of the best-linked agent, in a round of a shared line


def coupling_gain(
    scenario: ScenarioFile, graph: Spectrum, usual_rate: float, notes: Notes
) -> float:
    """`graph` is the spectrum at a gain of 1."""
    given = scenario.protocol.gain
    key = "protocol.gain"
    moving = has_moving_leader(scenario)
    rate = min(s.rate or usual_rate for s in scenario.agents.values())
    if given is None and follows_a_hand(scenario):
        reason = "a follower closes most of its gap to the leader in each period"
        return notes.fill(None, key, hand_gain(scenario, graph), reason)
    if given is not None or not (moving or is_one_way(scenario) or scenario.shared_line):
        return given or 1.0
    wanted = LEAST_RATE / graph.slowest
    reason = "the slowest mode decays in a few seconds"
    if moving:
        wanted = max(wanted, min(QUICKEST_MODE, rate / SAMPLES_PER_MODE) / graph.fastest)
        reason = "as quick as the rate allows, for a moving leader"
    # A period has at least two samples, and must stay just within 0.5/λN.
    periods_per_second = min(rate / 2, 1 / (scenario.protocol.period or 1e-9))
    most = 0.495 * periods_per_second / graph.fastest
    gain = min(most, max(1.0, wanted))
    if scenario.shared_line:
        line_gain = TIME_CONSTANTS_PER_ROUND / graph.degree / staleness(scenario)
        if line_gain < gain:
            gain = line_gain
            reason = "low enough for values that are a round of the shared line old"
    return notes.fill(None, key, rounded(gain, 2), reason)
