"""The governor of mobile bases: limits over the ground, and clearance from the robots they hear.

A base's two rows are taken together, as one complex number.
"""

from collections.abc import Sequence

import numpy as np

from .reference_generator import Governor
from .setup import Setup

CLOSING = 1.5  # per second: the fastest that one robot uses up its room towards another


class Steering(Governor):
    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__([tuning for setup in setups for tuning in setup.tunings])
        berths = [s.machine.base.berths for s in setups if s.machine and s.machine.base]
        shape = max(map(len, berths)), len(berths)
        self.most = shape[0]
        self._offsets = np.zeros(shape, complex)  # of neighbours
        self._standoff, self._overlap = np.zeros((2, *shape))
        for robot, found in enumerate(berths):
            for k, berth in enumerate(found):
                self._offsets[k, robot] = complex(*berth.offset)
                self._standoff[k, robot] = berth.standoff
                self._overlap[k, robot] = berth.overlap
        self._others = np.full(shape, np.nan, complex)

    def see(self, places: np.ndarray) -> None:
        """Take a column for each neighbour: where it was last heard, less its offset, or NaN."""
        places = places[:, : len(self._offsets)].T
        self._others = self._offsets + places[:, 0::2] + 1j * places[:, 1::2]

    def overlapping(self, outputs: np.ndarray) -> np.ndarray:
        """For each robot, the first neighbour that seems to stand where it does, or `most`."""
        near = np.abs(self._others - outputs.view(complex)) < self._overlap
        return np.vstack([near, np.ones(near.shape[1], bool)]).argmax(axis=0)

    def _size(self, values: np.ndarray) -> np.ndarray:
        return np.abs(values.view(complex)).repeat(2)

    def _bounded(self, values: np.ndarray, most: np.ndarray) -> np.ndarray:
        sizes = self._size(values)
        return values * np.divide(most, sizes, np.ones(len(values)), where=sizes > most)

    def _steer(self, wish: np.ndarray, surface: np.ndarray) -> np.ndarray:
        """Cut the speed towards each robot, and step aside by as much, always to the right."""
        if not self._standoff.any():
            return super()._steer(wish, surface)
        gaps = self._others - self.target(surface).view(complex)
        unknown = ~(np.abs(gaps) > 0)
        gaps[unknown] = 1.0
        ways = gaps / np.abs(gaps)
        room = np.abs(gaps) - self._standoff
        allowed = np.minimum(CLOSING * room, np.sqrt(self._acceleration[::2] * np.abs(room)))
        allowed[unknown] = 1e30
        motion = wish.view(complex)
        for aside in 1j, 0, 0:
            for way, most in zip(ways, allowed, strict=True):
                motion = motion - np.maximum((motion / way).real - most, 0.0) * way * (1 + aside)
        # Between several robots, what is left of one cut may undo another. Then slow down.
        closing = (motion / ways).real
        allowed = np.maximum(allowed, 0.0) + 1e-3 * self._speed[::2]
        motion = motion / np.maximum(1.0, (closing / allowed).max(axis=0))
        return super()._steer(self._bounded(motion.view(float), self._speed), surface)
