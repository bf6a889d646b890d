"""The control law. Each row of its arrays is one channel of one agent."""

from collections.abc import Sequence

import numpy as np

from .norms import EachChannel, Limit
from .setup import Tuning, gather


def output_lag(surface_gains: Sequence[float]) -> float:
    """k_2/k_1: the seconds by which the output trails σ at a steady speed."""
    first, second, *_ = *surface_gains, 1.0, 0.0
    return second / first


class Law:
    """Cancels the plant's dynamics, so that σ moves at a given rate.

        s   = k_1·ϱ_1 + … + k_(r−1)·ϱ_(r−1) + ϱ_r,    σ = s/k_1
        θ   = k_1·ϱ_2 + … + k_(r−1)·ϱ_r + F
        b·u = −θ + k_1·(rate − μ·(σ − ϱ_1))

    The last term is the damping that goes with an anchor. With μ = 0, b = 1 and the consensus
    error as the rate, these are the paper's s and u. Estimates are rows of (ϱ_1 … ϱ_r, F).
    """

    def __init__(self, tunings: Sequence[Tuning]) -> None:
        self.input_gain = gather(tunings, "input_gain")
        self.limit = gather(tunings, "command_limit")
        self.is_limited = bool(np.isfinite(self.limit).any())
        self.ratio = gather(tunings, "ratio")
        self._offset = gather(tunings, "offset")
        self._input_limit = Limit(self.limit, EachChannel())

        # σ and u are linear in the estimates, so their coefficients are found once.
        gains = np.array([(*tuning.surface_gains, 1.0) for tuning in tunings])
        zero = np.zeros((len(tunings), 1))
        surface = np.hstack([gains / gains[:, :1], zero])
        theta = np.hstack([zero, gains])
        surface_less_output = np.hstack([zero, surface[:, 1:]])
        damping = gains[:, :1] * gather(tunings, "anchor_gain")[:, None] * surface_less_output
        self._surface = np.asfortranarray(surface)
        self._feedback = np.asfortranarray((theta + damping) / self.input_gain[:, None])
        self._input_per_rate = gains[:, 0] / self.input_gain
        self._feedforward = np.zeros(len(tunings))
        self._ones = np.ones(surface.shape[1])  # a product with these is the quickest row sum

    def surface(self, estimates: np.ndarray) -> np.ndarray:
        """σ, where each output would come to rest."""
        return (self._surface * estimates).dot(self._ones)

    def value(self, surface: np.ndarray) -> np.ndarray:
        """(σ − offset)/ratio, on which the group agrees."""
        return (surface - self._offset) / self.ratio

    def set_rate(self, rate: np.ndarray) -> None:
        """Hold this rate of σ for the inputs that follow."""
        self._feedforward = self._input_per_rate * rate

    def unlimited_input(self, estimates: np.ndarray) -> np.ndarray:
        return self._feedforward - (self._feedback * estimates).dot(self._ones)

    def limited(self, u: np.ndarray) -> np.ndarray:
        """`u` within ±command_limit."""
        return self._input_limit.apply(u)
