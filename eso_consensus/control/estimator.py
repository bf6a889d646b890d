"""The observer as the law uses it: warmed up, and with its estimates saturated."""

from collections.abc import Sequence

import numpy as np

from .norms import clip
from .observer import Observer
from .setup import Tuning, gather


class Estimator:
    """Runs the observer, tracks its warm-up, and keeps its estimates within their bounds.

    There is one row for each channel of each agent. The rows share an order and a rate.
    A row is cold until its first output, warms up for `warm_up` seconds, and is then settled.
    """

    def __init__(self, tunings: Sequence[Tuning], step: float) -> None:
        gains = [tuning.observer_gains for tuning in tunings]
        self._observer = Observer(gains, [tuning.epsilon for tuning in tunings], step)
        self.order = self._observer.order
        self._step = step
        self._input_gain = gather(tunings, "input_gain")
        self._warm_up = gather(tunings, "warm_up")
        self._upper_bounds = np.array([tuning.bounds for tuning in tunings], order="F")
        self._lower_bounds = -self._upper_bounds
        self._bounded = bool(np.isfinite(self._upper_bounds).any())
        self._applied = self._observer.state[:, -1]  # b·u
        self.raw = self._observer.state[:, :-1]  # rows of (ϱ_1 … ϱ_r, F)
        self.estimates = self.raw  # the same, within the bounds M
        self.cold = np.ones(len(tunings), bool)
        self.settled = np.zeros(len(tunings), bool)
        self._age = np.zeros(len(tunings))
        self._warming = True

    def observe(self, outputs: np.ndarray, step: float, accepted: np.ndarray | None = None) -> None:
        """Take one sample. Rows that are not `accepted` coast on their model."""
        self._observer.update(outputs, step, accepted)
        if self._warming:
            self._warm(outputs, step, np.ones(len(outputs), bool) if accepted is None else accepted)
        if self._bounded:
            self.estimates = clip(self.raw, self._lower_bounds, self._upper_bounds)

    def _warm(self, outputs: np.ndarray, step: float, accepted: np.ndarray) -> None:
        """A cold row starts at its output, or with no warm-up at 0, as the paper's does."""
        self._observer.state[self.cold] = 0.0
        self.reset_to(self.cold, np.where(self._warm_up > 0, outputs, 0.0))
        self.cold = self.cold & ~accepted
        self.settled = (self._age >= self._warm_up - 1e-9) & ~self.cold
        self._warming = not self.settled.all()
        self._age[accepted] += min(step, self._step)  # a gap in the samples teaches nothing

    def apply(self, u: np.ndarray) -> None:
        """Tell the observer that exactly this input acts until the next sample."""
        np.multiply(self._input_gain, u, self._applied)

    def restart(self, rows: np.ndarray) -> None:
        """Forget these rows' estimates. They start again from their next output."""
        self._age[rows] = 0.0
        self.cold[rows] = True
        self.settled[rows] = False
        self._warming = True

    def reset_to(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """Take these rows to be at rest at their outputs, with nothing acting on them."""
        self.raw[rows] = 0.0
        self.raw[rows, 0] = outputs[rows]

    def shift(self, distances: np.ndarray) -> None:
        """Move the outputs' estimates. Taken as motion, a jump would upset all the others."""
        self.raw[:, 0] += distances

    def speeds(self, u: np.ndarray) -> np.ndarray:
        """The outputs' rates of change, under the input `u`."""
        return self.raw[:, 1] if self.order > 1 else self.top_derivatives(u)

    def top_derivatives(self, u: np.ndarray) -> np.ndarray:
        """y^(r) = F + b·u."""
        return self.raw[:, -1] + self._input_gain * u

    def clipped(self) -> np.ndarray | bool:
        """Which estimates lie beyond their bounds."""
        return self._bounded and (np.abs(self.raw) > self._upper_bounds) & self.settled[:, None]
