"""Coupling laws, which turn the neighbours' values into an agent's consensus error."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np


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


def pinning_errors(own: np.ndarray, reference: np.ndarray, pins: np.ndarray) -> np.ndarray:
    """Our extension: a pinned agent adds p_i·(reference − ξ_i) to the error of its law."""
    return pins * (reference - own)
