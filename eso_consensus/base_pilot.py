"""The pilot of mobile bases, whose poses get corrected and who must keep apart."""

from collections.abc import Sequence

import numpy as np

from .control.barrier import Steering
from .control.setup import Heard, Setup
from .hardware_pilot import HardwarePilot
from .safety.supervisor import Event, State

LEAP = 10.0
LEAP_TO_ZERO = 0.5  # metres: the largest corrections of a base's pose


class BasePilot(HardwarePilot):
    """Mobile bases. They tell their places while they warm up, and so find if they overlap."""

    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups)
        self._governor = self._steering = Steering(setups)
        self._reset_zone = 2 * (self.law.limit * self._timeout).reshape(-1, 2)
        self._berths = [s.machine.base.berths for s in setups if s.machine and s.machine.base]

    @property
    def speaking(self) -> np.ndarray:
        waiting = self.supervisor.states == State.WARMING_UP
        placed = ~self.estimator.cold.reshape(-1, 2).any(axis=1)
        return self.engaged | np.repeat(waiting & placed, 2)

    def measure(self, readings: np.ndarray, step: float, missed: np.ndarray | None = None) -> None:
        """Odometry that has jumped far, and to zero, was reset and not corrected."""
        zeroed = (np.abs(readings.reshape(-1, 3)[:, :2]) < self._reset_zone).all(axis=1)
        self._gate.leaps = np.where(zeroed, LEAP_TO_ZERO, LEAP).repeat(2)
        super().measure(readings, step, missed)

    def _shift(self, breaks: np.ndarray) -> None:
        """A corrected pose moves the anchor too. The group then takes it up within its limits."""
        super()._shift(breaks)
        self._governor.anchor += breaks

    def _warm(self, outputs: np.ndarray, ready: np.ndarray) -> None:
        self._governor.hold(~self.engaged, outputs)
        culprits = self._steering.overlapping(outputs)

        def overlap(row: int) -> str:
            return (
                f"it seems to stand where {self._berths[row // 2][culprits[row // 2]].name} does. "
                "Odometry starts at zero, so give each its hardware.origin, or move them apart."
            )

        if (stuck := np.repeat(culprits < self._steering.most, 2) & ready & ~self.engaged).any():
            self.fire(Event.OVERLAP, stuck, overlap)
        super()._warm(outputs, ready)

    def couple(self, heard: Heard) -> None:
        super().couple(heard)
        if heard.others is not None:
            self._steering.see(heard.others / self.law.scale[:, None])

    def _control(self) -> np.ndarray:
        wish = super()._control()
        u = self._interface.limit(wish)
        self._governor.press(wish - u)
        return u
