"""The extended state observer, sampled exactly."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

GAIN_GRID = 50  # off the nominal step, gains are cached on a grid of steps 1/50 apart


@lru_cache(maxsize=8)
def _series(order: int) -> tuple[np.ndarray, np.ndarray]:
    """Powers and coefficients of exp(A·h) for the state (ϱ_1 … ϱ_r, F, b·u)."""
    columns = np.minimum(np.arange(order + 2), order)
    powers = np.maximum(columns - columns[:, None], 0)
    coefficients = np.triu(1 / np.vectorize(math.factorial)(powers))
    coefficients[order, order + 1] = 0  # the input enters beside F, not through it
    return powers.astype(float), coefficients


def transition(order: int, step: float) -> np.ndarray:
    """The exact transition of (ϱ_1 … ϱ_r, F, b·u) over `step`, with F and u held."""
    powers, coefficients = _series(order)
    return coefficients * step**powers


@lru_cache(maxsize=1024)
def correction_gains(gains: tuple[float, ...], epsilon: float, step: float) -> np.ndarray:
    """The gains that put the error's poles at exp(h·s/ε), where s^(r+1) + l_1·s^r + … = 0.

    Ackermann's formula is applied with time counted in samples and in powers of Φ − I.
    The gains span twelve decades, and this keeps each to full precision.
    """
    size = len(gains)
    phi = transition(size - 1, 1.0)[:size, :size]
    observed = [np.linalg.matrix_power(phi, k + 1)[0] for k in range(size)]
    column = np.linalg.solve(observed, np.eye(size)[-1])
    result = np.zeros(size)
    for coefficient in np.poly(np.expm1(np.roots([1.0, *gains]) * step / epsilon)).real:
        result = (phi - np.eye(size)) @ result + coefficient * column
    return result / step ** np.arange(size)


class Observer:
    """Estimates ϱ (the output and r − 1 derivatives) and the unknown F in y^(r) = F + b·u.

    Each row of `state` is one output's (ϱ_1 … ϱ_r, F, b·u). This is a current observer:
    the estimate at a sample already uses that sample.
    """

    def __init__(
        self, gains: Sequence[tuple[float, ...]], epsilons: Sequence[float], step: float
    ) -> None:
        self.order = len(gains[0]) - 1
        self._rows = np.zeros((self.order + 2, len(gains)))  # each component is contiguous
        self.state = self._rows.T  # it changes in place, and so do these views of it
        self.estimates = self.state[:, :-1]
        self.unknown = self.state[:, -2]
        self.applied = self.state[:, -1]
        self._designs = list(zip(gains, epsilons, strict=True))
        self._step = step
        self._transition = transition(self.order, step)
        self._gains = lru_cache(maxsize=512)(self._gains_at)
        self._usual_gains = self._gains(0)

    def _gains_at(self, notch: int) -> np.ndarray:
        step = self._step * math.exp(notch / GAIN_GRID)
        rows = [correction_gains(gains, epsilon, step) for gains, epsilon in self._designs]
        return np.hstack([rows, np.zeros((len(rows), 1))]).T.copy()

    def start_at(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """Take these rows to be at rest at their outputs, with nothing unknown acting on them."""
        self.estimates[rows] = 0.0
        self.estimates[rows, 0] = outputs[rows]

    def update(
        self, outputs: np.ndarray | float, step: float, accepted: np.ndarray | None = None
    ) -> None:
        """Predict over exactly `step` seconds, then correct with the `accepted` outputs."""
        if step == self._step:
            phi = self._transition
            gains = self._usual_gains
        else:
            phi = transition(self.order, step)
            gains = self._gains(round(GAIN_GRID * math.log(step / self._step)))
        predicted = phi.dot(self._rows)
        errors = outputs - predicted[0]
        if accepted is not None:
            errors[~accepted] = 0.0
        np.add(predicted, gains * errors, self._rows)
