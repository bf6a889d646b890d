"""Simulated sensors: noise, counts, wrapping, jitter and lost samples."""

import zlib
from collections.abc import Sequence

import numpy as np

from ..arrays import floats
from ..scenario.channels import split
from ..scenario.resolved import Group

BLOCK = 256  # samples whose random numbers are drawn at once


class Sensors:
    """One column for each channel of each agent. An agent's chances depend on no other's."""

    def __init__(
        self, members: Sequence[tuple[Group, str]], outputs: np.ndarray, step: float
    ) -> None:
        specs = [spec for member in members for spec in split(*member)]
        plants = [spec.simulated for spec in specs]
        self._width = members[0][0].width
        self._noise = floats(plant.noise for plant in plants)
        resolution = floats(plant.resolution for plant in plants)
        self._rounded = resolution > 0
        self._count = np.where(resolution > 0, resolution, 1.0)
        self._wrap = np.array([getattr(spec.hardware, "wrap", None) or 0.0 for spec in specs])
        self._per_turn = np.divide(1, self._wrap, np.zeros(len(specs)), where=self._wrap > 0)
        self._jitter = np.array([getattr(plant, "jitter", 0.0) for plant in plants]) / step
        self._dropout = np.array([getattr(plant, "dropout", 0.0) for plant in plants])
        self._noisy = self._noise.any()
        self._rounds = resolution.any()
        self._wraps = self._wrap.any()
        self._erratic = self._jitter.any() or self._dropout.any()
        self.exact = not (self._noisy or self._rounds or self._wraps or self._erratic)
        seeds = [[scenario.seed, zlib.crc32(name.encode())] for scenario, name in members]
        self._noise_rng = [np.random.default_rng(seed) for seed in seeds if self._noisy]
        self._time_rng = [np.random.default_rng([*seed, 1]) for seed in seeds if self._erratic]
        self._before = outputs.copy()
        self.missed: np.ndarray | None = None

    def read(self, outputs: np.ndarray, sample: int) -> np.ndarray:
        """Call it once for each sample, in order."""
        reading = outputs
        at = sample % BLOCK
        if self._erratic:
            if at == 0:
                draws = [rng.random((2, BLOCK, 1)) for rng in self._time_rng]
                self._ages, self._loss_draws = np.concatenate(draws, 2).repeat(self._width, 2)
            reading = outputs - (outputs - self._before) * self._jitter * self._ages[at]
            self._before = outputs.copy()
            lost = self._loss_draws[at] < self._dropout
            self.missed = lost if lost.any() else None
        if self._noisy:
            if at == 0:
                shape = BLOCK, self._width
                self._draws = np.hstack([rng.normal(size=shape) for rng in self._noise_rng])
            reading = reading + self._noise * self._draws[at]
        if self._rounds:
            reading = np.where(
                self._rounded, np.round(reading / self._count) * self._count, reading
            )
        return reading - self.turns(reading) if self._wraps else reading

    def turns(self, angles: np.ndarray) -> np.ndarray:
        """The whole turns that are nearest to `angles`. They are 0 where nothing wraps."""
        return self._wrap * np.rint(angles * self._per_turn)
