"""Coupling laws, which turn the neighbours' values into an agent's consensus error."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ..user_code import UserCodeError, raised


class Coupling(ABC):
    """A coupling law. The constructor's keyword arguments are the keys under `protocol.coupling`.

    An agent moves its value at the rate that `error` returns, within its limits. Values are
    (output − offset)/ratio, as decoded from the symbols. Each channel is coupled by itself.
    A law keeps no memory, because one instance may serve many agents.
    """

    # Set this if `error` also works for many agents at once. `own` is then an array, and the
    # other two have one more axis in front, which runs over the neighbours. A neighbour that an
    # agent lacks, or does not hear now, stands there with the agent's own value and a weight of 0.
    vectorized: bool = False

    @abstractmethod
    def error(self, own: Any, neighbours: np.ndarray, weights: np.ndarray) -> Any:
        """The consensus error, from the agent's own value and those of the neighbours it hears.

        `weights` are those of the edges, times `protocol.gain`.
        """


class Linear(Coupling):
    """The paper's law: w_i = Σ_j a_ij·(ξ_j − ξ_i)."""

    vectorized = True

    def error(self, own: Any, neighbours: np.ndarray, weights: np.ndarray) -> Any:
        return np.add.reduce(weights * (neighbours - own))


class Resilient(Coupling):
    """W-MSR: the linear law, over the neighbours that are left once the extremes are dropped.

    Of the values above its own, an agent drops the F = `outliers` largest, or all if there are
    fewer. It does the same with the smallest values below its own.

    A faulty agent far above would thus shield the highest sound one and not the lowest, and the
    quantizer's chatter would ratchet the group towards it for ever. So each value further away
    than `margin` counts as one of the F for those within the margin, on both sides. With a margin
    of 0 that changes nothing.
    """

    vectorized = True

    def __init__(self, outliers: int = 1, margin: float = 0.0) -> None:
        if type(outliers) not in (int, float) or not (outliers >= 0 and outliers % 1 == 0):
            raise ValueError(f"outliers is {outliers!r}. Give a whole number, 0 or more.")
        if type(margin) not in (int, float) or not 0 <= margin < np.inf:
            raise ValueError(f"margin is {margin!r}. Give a finite number, 0 or more.")
        self.outliers = int(outliers)
        self.margin = margin

    def error(self, own: Any, neighbours: np.ndarray, weights: np.ndarray) -> Any:
        differences = neighbours - own
        far_below = np.add.reduce(differences < -self.margin)
        far_above = np.add.reduce(differences > self.margin)
        unaccounted = np.maximum(self.outliers - far_below - far_above, 0)
        drop_below = np.minimum(far_below + unaccounted, self.outliers)
        drop_above = np.minimum(far_above + unaccounted, self.outliers)

        ranks = differences.argsort(axis=0, kind="stable").argsort(axis=0)  # 0 is the lowest
        too_low = (ranks < drop_below) & (differences < 0)
        too_high = (ranks >= len(neighbours) - drop_above) & (differences > 0)
        return np.add.reduce(weights * np.where(too_low | too_high, 0.0, differences))


LAWS: dict[str, type[Coupling]] = {"linear": Linear, "resilient": Resilient}


def apply_law(
    law: Coupling, own: np.ndarray, neighbours: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The errors of many agents, from the arrays that a vectorized law takes."""
    try:
        if law.vectorized:
            return law.error(own, neighbours, weights)
        return _one_by_one(law, own, neighbours, np.broadcast_to(weights, neighbours.shape))
    except Exception as error:  # a user's law may raise anything
        raise UserCodeError(raised(f"{type(law).__name__}.error", error)) from error


def _one_by_one(
    law: Coupling, own: np.ndarray, neighbours: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    errors = np.zeros(own.shape)
    for index in np.ndindex(own.shape):
        column = (slice(None), *index)
        heard = weights[column] > 0
        if heard.any():
            error = law.error(float(own[index]), neighbours[column][heard], weights[column][heard])
            errors[index] = float(error)
    return errors


def pinning_errors(own: np.ndarray, reference: np.ndarray, pins: np.ndarray) -> np.ndarray:
    """p_i·(reference − ξ_i). A pinned agent adds this to the error of whichever law it has."""
    return pins * (reference - own)
