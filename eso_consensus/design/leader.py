"""The protocol's values behind a leader that a person moves."""

import math

from ..links import packets, wire
from ..scenario import bridge
from ..scenario.derived import rounded
from ..scenario.schema import ScenarioFile, Spectrum
from .rates import USUAL_RATE, common_step

SHORTEST_PERIOD = 0.02  # seconds. A person does not notice less
SHARE_PER_PERIOD = 0.75  # of its distance, that an anchor covers in a period. Over 1 it overshoots
UNANCHORED_RATE = 12.0  # per second, at most, where a value is sent through the observer
SERIAL_MAX_SYMBOL = 10


def hand_max_symbol(file: ScenarioFile) -> int:
    """The widest symbols follow a quick hand with no change of scale. Only a line pays for them."""
    return file.protocol.max_symbol or (SERIAL_MAX_SYMBOL if file.bridge else wire.MAX_SYMBOL)


def hand_period(file: ScenarioFile) -> float:
    """The shortest that is a whole number of samples, and that a serial line can carry."""
    if file.protocol.period:
        return file.protocol.period
    step = common_step(agent.rate or USUAL_RATE for agent in file.agents.values())
    count = max(1, math.floor(SHORTEST_PERIOD / step + 1e-6))
    while count * step < 1 and not _fits_the_line(file, float(count * step)):
        count += 1
    return float(count * step)


def _fits_the_line(file: ScenarioFile, period: float) -> bool:
    if file.bridge is None:
        return True
    least_baud = packets.least_baud(
        bridge.busiest(file), hand_max_symbol(file), period, file.bridge.signed
    )
    return least_baud <= bridge.slowest_baud(file.bridge)


def hand_gain(file: ScenarioFile, graph: Spectrum) -> float:
    """`graph` is the spectrum at a gain of 1."""
    rate = SHARE_PER_PERIOD / hand_period(file)
    followers = [agent for agent in file.agents.values() if not agent.passive]
    if not all(agent.hardware and agent.anchor_gain != 0 for agent in followers):
        rate = min(UNANCHORED_RATE, rate / 2)
    return rounded(rate / graph.fastest, 2)
