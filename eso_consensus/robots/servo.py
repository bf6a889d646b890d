"""Pieces for robots whose drivers close a loop of their own, and are told a speed or a target."""

from dataclasses import replace

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch
from ..scenario.derived import Fill, rounded
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSection, HardwareSection

HEADROOM = 1.15  # times speed_limit: the fastest that a servo is told to go, to make up for slip


class SmithPredictor:
    """Adds to the outputs what the commands that are under way will still do.

    That keeps the delay out of the loop. With the delay τ taken as a lag, p' = b·u − p/τ.
    """

    def __init__(self, batch: Batch) -> None:
        self.delays = floats(keys.delay for keys in batch.hardware) + batch.step
        self._gain = floats(channel.input_gain for channel in batch.channels)
        self._under_way = np.zeros(len(self.delays))  # p

    def predict(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        self._under_way = (self._under_way + self._gain * u * step) / (1 + step / self.delays)
        return outputs + self._under_way


def with_servo_limits(
    agent: AgentSection, hardware: HardwareSection, fill: Fill, slack: float = 1.0
) -> AgentSection:
    """One channel of a servo, which is of order 1 and whose input is a speed.

    A given command_limit stands if it is at most `slack` times the one that would be derived.
    """
    kind = hardware.interface
    if agent.order not in (None, 1):
        raise BadKeyError("order", f"with the {kind} interface, it is 1. Leave it out.")
    if hardware.safe_command:
        problem = f"the {kind} interface has a stop of its own. Leave this out."
        raise BadKeyError("hardware.safe_command", problem)
    if agent.speed_limit is None or np.isinf(agent.speed_limit):
        raise BadKeyError("speed_limit", "this robot must state its speed. Add it beside hardware.")
    order = fill(agent.order, "order", 1, "the agent commands its speed")
    gain = fill(agent.input_gain, "input_gain", 1.0, "it moves at the commanded speed")
    fastest = rounded(HEADROOM * agent.speed_limit / (abs(gain) or 1))
    # More than this, as from the defaults of a mixed group, would only serve a failed sensor.
    given = agent.command_limit if agent.command_limit <= slack * fastest else None
    limit = fill(given, "command_limit", fastest, "a speed a little above speed_limit")
    return replace(agent, order=order, input_gain=gain, command_limit=limit)


def with_passive_limits(agent: AgentSection) -> AgentSection:
    """A passive agent commands nothing, so its limits only size the filter on its readings."""
    if not agent.passive:
        return agent
    limit = agent.command_limit if np.isfinite(agent.command_limit) else 1.0
    return replace(agent, speed_limit=agent.speed_limit or 1.0, command_limit=limit)
