"""Counts saturation, and tells the lasting kind from a transient."""

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch

LASTING = 2.0  # seconds more in saturation than out of it, over some stretch of the run ...
LASTING_PERIODS = 20  # ... or so many periods, if that is longer


class SaturationWatch:
    """Takes one reading per protocol period. Columns: quantizer, command, each estimate."""

    def __init__(self, batch: Batch) -> None:
        agents = len(batch.members)
        channels = batch.width
        order = batch.order
        period = batch.scenario.protocol.period
        self._limits = floats(  # a gripper that pushes all it may is at work
            np.inf if channel.hardware and channel.hardware.gripper else channel.command_limit
            for channel in batch.channels
        )
        self._period = period
        self._lasting = max(LASTING, LASTING_PERIODS * period)
        self._channels = channels
        self._now = np.zeros((agents * channels, order + 3), bool)
        self._counts = np.zeros((agents, order + 3), int)
        self._excess = np.zeros((agents, order + 3), int)
        self._peak = np.zeros((agents, order + 3), int)
        self._idle = True

    def record(self, quantizer: np.ndarray, u: np.ndarray, estimates: np.ndarray | bool) -> None:
        """Each has a row for each channel. An agent is saturated if any of its channels is.

        `quantizer` and `estimates` say which of those are. `u` is the input.
        """
        now = self._now
        now[:, 0] = quantizer
        now[:, 1] = np.abs(u) >= self._limits
        now[:, 2:] = estimates
        if self._idle and not np.count_nonzero(now):
            return
        agents = now.reshape(len(self._counts), self._channels, -1).max(axis=1)
        self._counts += agents
        self._excess = np.maximum(self._excess + 2 * agents - 1, 0)
        self._peak = np.maximum(self._peak, self._excess)
        self._idle = not np.count_nonzero(self._excess)

    def counts(self, row: int) -> dict[str, int]:
        """Saturated periods. The observer's count is that of its most clipped estimate.

        Here and in `warnings`, `row` is the index of an agent, and not of a channel.
        """
        quantizer, command, *estimates = self._counts[row].tolist()
        return {"quantizer": quantizer, "command": command, "observer": max(estimates)}

    def warnings(self, row: int) -> list[str]:
        found = []
        for column in np.flatnonzero(self._peak[row] * self._period >= self._lasting):
            if column == 0:
                what = "the quantizer"
                remedy = "The value moved faster than its symbols could follow"
            elif column == 1:
                what = "the command"
                remedy = "Unless the loop oscillates, raise command_limit or lower protocol.gain"
            else:
                what = f"the observer's estimate {column - 1}"
                bound = f"item {column - 1} of observer.bounds (M{column - 1})"
                remedy = f"Raise {bound}, or remove it with .inf"
            found.append(f"{what} was saturated for over {self._lasting:g} s. {remedy}.")
        return found
