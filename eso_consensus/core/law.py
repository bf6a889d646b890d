"""The control law. Each row of its arrays is one output of one agent."""

from collections.abc import Sequence

import numpy as np


def output_lag(surface_gains: Sequence[float]) -> float:
    """k_2/k_1: the seconds by which the output trails σ at a steady speed."""
    first, second, *_ = *surface_gains, 1.0, 0.0
    return second / first


class Law:
    """The paper's u = w − θ, which cancels the plant's dynamics, so that s' = w.

    It is written here for σ, where the output would come to rest, and for rate = w/k_1.

        s   = k_1·ϱ_1 + … + k_(r−1)·ϱ_(r−1) + ϱ_r,    σ = s/k_1
        θ   = k_1·ϱ_2 + … + k_(r−1)·ϱ_r + F
        b·u = −θ + k_1·(rate − μ·(σ − ϱ_1))

    Estimates are rows of (ϱ_1 … ϱ_r, F). The defaults give the paper's law. The other arguments
    are our extensions, and μ is the damping that goes with a setpoint.
    """

    def __init__(
        self,
        surface_gains: Sequence[Sequence[float]],  # rows of k_1 … k_(r−1)
        input_gain: np.ndarray | float = 1.0,  # b
        offset: np.ndarray | float = 0.0,
        ratio: np.ndarray | float = 1.0,
        anchor_gain: np.ndarray | float = 0.0,  # μ
    ) -> None:
        self.input_gain = input_gain
        self.ratio = ratio
        self._offset = offset

        # σ and u are linear in the estimates, so their coefficients are found once.
        gains = np.array([(*row, 1.0) for row in surface_gains])
        zero = np.zeros((len(gains), 1))
        surface = np.hstack([gains / gains[:, :1], zero])
        theta = np.hstack([zero, gains])
        surface_less_output = np.hstack([zero, surface[:, 1:]])
        damping = (gains[:, 0] * anchor_gain)[:, None] * surface_less_output
        self._surface = np.asfortranarray(surface)
        self._feedback = np.asfortranarray((theta + damping) / np.reshape(input_gain, (-1, 1)))
        self._input_per_rate = gains[:, 0] / input_gain
        self._feedforward = np.zeros(len(gains))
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

    def input(self, estimates: np.ndarray) -> np.ndarray:
        """u."""
        return self._feedforward - (self._feedback * estimates).dot(self._ones)
