"""Finds a differential base that swings from side to side, too slowly for `Oscillation`."""

from collections.abc import Sequence

import numpy as np

from ...control.setup import Setup, gather, hardware_of
from ...safety.detectors import Detector, Motion
from ...safety.supervisor import Event

CLEAR_TURN = 0.1  # rad/s, which is well above the noise of a heading from odometry
SWINGS = 4  # within about MEMORY. A bump or a sharp change of the goal makes fewer
MEMORY = 30.0  # seconds, for a swing takes several


class Weaving(Detector):
    """Again and again, it still turns one way long after it was told to turn the other.

    A base that is led along a slalom turns as it is told, and so does not count.
    """

    event = Event.OSCILLATION
    cause = (
        "weaves, because its turns lag behind their commands. Set "
        "hardware.turn_acceleration_limit to its driver's, or raise hardware.delay."
    )

    def __init__(self, setups: Sequence[Setup], lag: float) -> None:
        """A sound base may trail its commands by `lag`, beyond its delay."""
        self._width = len(setups[0].tunings)
        self._patience = gather(hardware_of(setups), "delay")[:: self._width] + lag
        self._opposed_for = np.zeros(len(setups))
        self._last_side = np.zeros(len(setups))
        self._swings = np.zeros(len(setups))

    def note(self, step: float, commanded: np.ndarray, measured: np.ndarray) -> None:
        """Take each base's rates of turn over one sample."""
        clear = np.minimum(np.abs(commanded), np.abs(measured)) > CLEAR_TURN
        self._opposed_for = (self._opposed_for + step) * (clear & (commanded * measured < 0))
        side = np.sign(measured)
        swings = (self._opposed_for > self._patience) & (side != self._last_side)
        self._last_side = np.where(swings, side, self._last_side)
        self._swings = self._swings * MEMORY / (MEMORY + step) + swings

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        self._swings *= now.engaged[:: self._width]
        weaves = self._swings > SWINGS
        return weaves.repeat(self._width) if weaves.any() else None
