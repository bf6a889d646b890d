"""The rule that a robot outside its position limits is not driven."""

from collections.abc import Sequence

import numpy as np

from ..control.setup import Axis, gather
from .supervisor import Alarm, Event


class PositionLimits:
    """Raises `position limit` for an output beyond its limits by more than its overtravel.

    It does not steer. `control/workspace.py` keeps the setpoint within the limits.
    """

    def __init__(self, axes: Sequence[Axis]) -> None:
        self._axes = axes
        low, high = gather(axes, "position_limits").T
        self._low = low - gather(axes, "overtravel")
        self._high = high + gather(axes, "overtravel")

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
        low, high = self._axes[row].position_limits
        return (
            f"{self._axes[row].name} is outside its position_limits, [{low:g}, {high:g}], at "
            f"{output:.4g}. Move it back, and arm again. If it is not there, check the units. "
            "If it fell there, input_gain may be far too high, or command_limit too low."
        )
