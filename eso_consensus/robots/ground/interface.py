"""Mobile bases. A base reads [x, y, yaw] in its odometry frame, and its two rows are x and y."""

from collections.abc import Sequence

import numpy as np

from ...control.setup import Setup, gather
from ..joints.interfaces import Velocity

SHARPEST_TURN = 0.6  # rad between two readings


def in_group_frame(poses: np.ndarray, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centres and headings as complex numbers, from rows of [x, y, yaw]."""
    turned = np.exp(1j * origins[:, 2])
    centres = origins[:, 0] + 1j * origins[:, 1] + turned * (poses[:, 0] + 1j * poses[:, 1])
    return centres, turned * np.exp(1j * poses[:, 2])


class Base(Velocity):
    """Holonomic: the output is the centre, and the command is [forward, left].

    Differential: the output lies `lookahead` ahead of the axle, where it can move in any
    direction, and the command is [forward, turn].
    """

    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups)
        bases = [s.machine.base for s in setups if s.machine and s.machine.base]
        self._origins = gather(bases, "origin")
        self._lookahead = gather(bases, "lookahead")
        self._speed = np.array([setup.tunings[0].speed_limit for setup in setups])
        self._turn = gather(bases, "turn_limit")
        self._differential = bool(self._lookahead.any())
        self._headings = self._latest = self._before = np.ones(len(bases), complex)

    def outputs(self, readings: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            self._before = self._latest
            centres, self._latest = in_group_frame(readings.reshape(-1, 3), self._origins)
            return (centres + self._lookahead * self._latest).view(float)

    def believe(self, rows: np.ndarray | None) -> None:
        """A heading counts once two readings in a row are alike."""
        whole = np.abs(self._latest - self._before) < SHARPEST_TURN
        if rows is not None:
            whole &= rows[0::2] & rows[1::2]
        self._headings = np.where(whole, self._latest, self._headings)

    def limit(self, u: np.ndarray) -> np.ndarray:
        """Slow down without changing the direction."""
        own = u.view(complex) / self._headings
        if self._differential:
            turn = own.imag / self._lookahead
            excess = np.maximum(np.abs(own.real) / self._speed, np.abs(turn) / self._turn)
        else:
            excess = np.abs(own) / self._speed
        return u / np.maximum(1.0, excess * (1 + 1e-12)).repeat(2)

    def _driving(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        own = u.view(complex) / self._headings
        if self._differential:
            own.imag /= self._lookahead
        return own.view(float)
