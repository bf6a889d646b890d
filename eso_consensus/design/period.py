"""The protocol's period, and the rates that go with it."""

import math

from ..robots.group import follows_a_hand
from ..scenario.bridge import packet_time
from ..scenario.derived import Notes, rounded
from ..scenario.errors import BadKeyError
from ..scenario.links import staleness
from ..scenario.resolved import Group
from ..scenario.schema import ScenarioFile
from . import theorems
from .leader import hand_period
from .rates import HIGHEST_RATE, USUAL_RATE, Rates, common_step

USUAL_MAX_SYMBOL = 10
PATH_PERIOD = 0.02  # seconds
USUAL_PERIOD = 0.1  # seconds. A derived one is longer only if a sample is


def longest_period(file: ScenarioFile) -> float:
    """The longest that suits the graph: Theorem 3's bound, or 0.5/λN."""
    protocol = file.protocol
    if protocol.scale.geometric:
        max_symbol = protocol.max_symbol or USUAL_MAX_SYMBOL
        return 0.99 * theorems.longest_period(file.spectrum, max_symbol)
    return 0.5 / file.spectrum.fastest


def _desired_period(file: ScenarioFile) -> tuple[float, str]:
    period = min(USUAL_PERIOD, longest_period(file))
    if file.follows_paths:
        reason = "whole samples within 0.02 s, or within the time of any line's packet"
        return min(period, max(PATH_PERIOD, packet_time(file))), reason
    if file.protocol.scale.geometric:
        return period, "whole samples below Theorem 3's bound and 0.1 s"
    if follows_a_hand(file) and hand_period(file) * file.spectrum.fastest < 1:
        return hand_period(file), "the shortest that the rates and any line allow, down to 0.02 s"
    if file.shared_line:
        period = min(period, staleness(file) / 4)
        return period, "whole samples within a quarter of a round, 0.5/λN and 0.1 s"
    return period, "whole samples within 0.5/λN and 0.1 s, or else one"


def usable_rates(file: ScenarioFile, gain_is_given: bool) -> Rates:
    """For an agent that states none. A gain that is derived gives way to a slow one."""
    if period := file.protocol.period:
        usual = rounded(math.ceil(USUAL_RATE * period - 1e-9) / period, 12)
        return Rates(usual, period, period)
    multiple = math.ceil(1 / (USUAL_RATE * _desired_period(file)[0]) - 1e-6)
    usual = float(min(HIGHEST_RATE, USUAL_RATE * multiple))
    return Rates(usual, None, longest_period(file) / 2 if gain_is_given else math.inf)


def derived_period(group: Group) -> float:
    """The file's period, or the desired one as a whole number of every agent's samples."""
    common = common_step(spec.rate for spec in group.agents.values())
    samples = max(1, math.floor(_desired_period(group)[0] / common + 1e-6))
    return group.protocol.period or float(common * samples)


def complete_period(group: Group, notes: Notes) -> float:
    reason = _desired_period(group)[1]
    period = notes.fill(group.protocol.period, "protocol.period", derived_period(group), reason)
    rates = {spec.rate for spec in group.agents.values()}
    for rate in rates:
        if abs(period * rate / max(1, round(period * rate)) - 1) > 1e-6:
            common = common_step(rates)
            mend = float(common * max(1, round(period / common)))
            problem = (
                f"{period:g} s is not a whole number of samples at {rate:g} Hz. Try {mend:.9g}."
            )
            raise BadKeyError("protocol.period", problem)
    if period >= (limit := theorems.stable_period(group.spectrum)) * (1 - 1e-9):
        raise BadKeyError(
            "protocol.period",
            f"{period:g} s is unstable on this graph, where 2/λN = {limit:.4g} s. Use about "
            f"{limit / 4:.2g} s, with rates that divide it, or lower protocol.gain.",
        )
    return period
