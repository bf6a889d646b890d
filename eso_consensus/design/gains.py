"""The coupling's gain, from the graph's complex spectrum and the agents' loops."""

import math

from ..robots.group import follows_a_hand
from ..scenario.consistency import has_moving_leader
from ..scenario.derived import rounded
from ..scenario.hearing import is_one_way
from ..scenario.links import staleness
from ..scenario.resolved import Group
from ..scenario.schema import ScenarioFile, Spectrum
from .leader import hand_gain
from .loops import ChannelLoop, is_stable, loops_of
from .model import Network
from .period import derived_period, longest_period
from .rates import common_step
from .search import QUICK_ENOUGH, SETTLED

LEAST_RATE = 0.25  # per second, for the slowest mode of a directed graph
SAMPLES_PER_MODE = 12  # in the time constant of the fastest mode, behind a moving leader
QUICKEST_MODE = 12.0  # per second, likewise
TIME_CONSTANTS_PER_ROUND = 2.0  # of the best-linked agent, in a round of a shared line
COUPLING_MARGIN = 2.0  # the factor by which the gain stays below the least that is unstable
MODE_PER_PACE = 3.0  # the graph's fastest mode, over the rate at which a slow agent settles
SLOW_ROBOT = 100.0  # seconds to settle. A quicker one is kept in hand by its limits
REDUCTION = 0.75  # from one gain that is tried to the next
MOST_REDUCTIONS = 60
LEAST_GAIN = 1e-9


def coupling_gain(scenario: ScenarioFile, graph: Spectrum, usual_rate: float) -> tuple[float, str]:
    """The gain that the graph asks for, with the reason if it is not the paper's 1.

    `graph` is the spectrum at a gain of 1.
    """
    moving = has_moving_leader(scenario)
    rate = min(s.rate or usual_rate for s in scenario.agents.values())
    if follows_a_hand(scenario):
        reason = "a follower closes most of its gap to the leader in each period"
        return hand_gain(scenario, graph), reason
    if not (moving or is_one_way(scenario) or scenario.shared_line):
        return 1.0, ""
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
    return rounded(gain, 2), reason


def bearable_gain(group: Group) -> float | None:
    """A lower gain than the group has, if its agents are too slow for that one."""
    gain = group.protocol.gain
    assert gain
    graph = group.spectrum
    step = float(common_step(spec.rate for spec in group.agents.values()))
    loops = loops_of(group)
    share = 1.0
    if not group.protocol.period and step > 2 * longest_period(group):
        share = longest_period(group) / step
    for loop in loops:
        share = min(share, _share_for_its_pace(loop, graph))
    for loop in loops:
        if not loop.settings.anchor_gain:  # it sends its own σ, so its lag is in the group's loop
            share = _stable_share(loop, graph, Network(derived_period(group)), share)
    return None if share == 1 else max(LEAST_GAIN, rounded(0.95 * share * gain, 2))


def _share_for_its_pace(loop: ChannelLoop, graph: Spectrum) -> float:
    """A setpoint that a slow plant cannot follow would make it overshoot."""
    if not loop.settings.anchor_gain:
        return 1.0
    seconds = loop.model.tracking_time(SETTLED)
    slow = QUICK_ENOUGH if loop.simulated else SLOW_ROBOT
    if not slow < seconds < math.inf:
        return 1.0
    return min(1.0, MODE_PER_PACE * math.log(1 / SETTLED) / seconds / graph.fastest)


def _stable_share(loop: ChannelLoop, graph: Spectrum, network: Network, most: float) -> float:
    """The largest share of the gain that has its margin. If none has, the fault lies elsewhere."""
    share = most
    for _ in range(MOST_REDUCTIONS):
        # A period that the file gives may leave even exact integrators less of a margin.
        margin = min(COUPLING_MARGIN, max(1.0, 1.5 / (network.period * share * graph.fastest)))
        if is_stable(loop, graph, network, margin * share):
            return share
        share *= REDUCTION
    return most
