"""The observer as the law uses it: warmed up, and with its estimates saturated."""

from collections.abc import Sequence

import numpy as np

from .observer import Observer
from .setup import Tuning, gather


class Estimator:
    """One row for each channel of each agent. The rows share an order and a rate."""

    def __init__(self, tunings: Sequence[Tuning], step: float) -> None:
        gains = [t.observer_gains for t in tunings]
        epsilons = [t.epsilon for t in tunings]
        self.observer = Observer(gains, epsilons, step)
        self._bounds = np.array([t.bounds for t in tunings], order="F")
        self._lower = -self._bounds
        self._bounded = bool(np.isfinite(self._bounds).any())
        self._warm_up = gather(tunings, "warm_up")
        self._age = np.zeros(len(tunings))
        self._step = step
        self.raw = self.observer.state[:, :-1]
        self.applied = self.observer.state[:, -1]
        self.estimates = self.raw
        self.settled = np.zeros(len(tunings), bool)
        self.cold = np.ones(len(tunings), bool)
        self._warming = True

    def restart(self, rows: np.ndarray) -> None:
        """Forget these rows' estimates. They start again from their next output."""
        self._age[rows] = 0.0
        self.cold[rows] = True
        self.settled[rows] = False
        self._warming = True

    def observe(self, outputs: np.ndarray, step: float, believed: np.ndarray | None = None) -> None:
        """Take one sample. Rows that are not `believed` coast on their model."""
        self.observer.update(outputs, step, believed)
        if self._warming:
            seen = np.ones(len(outputs), bool) if believed is None else believed
            first = self.cold
            self.cold = self.cold & ~seen
            self.observer.state[first] = 0.0
            self.observer.state[first, 0] = np.where(self._warm_up > 0, outputs, 0.0)[first]
            self.settled = (self._age >= self._warm_up - 1e-9) & ~self.cold
            self._warming = not self.settled.all()
            self._age[seen] += min(step, self._step)  # a gap in the samples teaches nothing
        if self._bounded:
            self.estimates = np.maximum(np.minimum(self.raw, self._bounds), self._lower)

    def speeds(self) -> np.ndarray:
        """The outputs' rates of change."""
        return self.raw[:, 1] if self.observer.order > 1 else self.top_derivatives()

    def top_derivatives(self) -> np.ndarray:
        """y^(r) = F + b·u."""
        return self.raw[:, -1] + self.applied

    def clipped(self) -> np.ndarray | bool:
        """Which estimates lie beyond their bounds."""
        return self._bounded and (np.abs(self.raw) > self._bounds) & self.settled[:, None]
