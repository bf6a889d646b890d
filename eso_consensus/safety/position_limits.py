"""The rule that a robot outside its position limits is not driven."""

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch
from .supervisor import Alarm, Event

OVERTRAVEL = 0.02  # rad beyond a position limit, at which an end stop may lie


class PositionLimits:
    """Raises `position limit` for an output beyond its limits by more than its overtravel.

    It does not steer. `agent/limits.py` keeps the setpoint within the limits.
    """

    def __init__(self, batch: Batch) -> None:
        self._names = batch.names
        self._limits = floats(keys.position_limits for keys in batch.hardware)
        low, high = self._limits.T
        wander = floats(keys.wander for keys in batch.hardware)
        overtravel = np.maximum(wander, np.minimum(OVERTRAVEL, (high - low) / 50))
        self._low = low - overtravel
        self._high = high + overtravel

    def check(
        self, outputs: np.ndarray, settled: np.ndarray, accepted: np.ndarray | None
    ) -> Alarm | None:
        outside = (outputs < self._low) | (outputs > self._high)
        if not np.count_nonzero(outside):
            return None
        # A first reading may be a false one, so it counts only once the warm-up has borne it out.
        outside &= settled
        if accepted is not None:
            outside &= accepted
        return Alarm(Event.POSITION_LIMIT, outside, lambda row: self._cause(row, outputs[row]))

    def _cause(self, row: int, output: float) -> str:
        low, high = self._limits[row]
        return (
            f"{self._names[row]} is outside its position_limits, [{low:g}, {high:g}], at "
            f"{output:.4g}. Move it back, and arm again. If it is not there, check the units. "
            "If it fell there, input_gain may be far too high, or command_limit too low."
        )
