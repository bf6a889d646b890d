"""Arrays with a row for each channel of each agent, and bounds on their size."""

import math
from collections.abc import Iterable

import numpy as np

LARGEST_READING = 1e12  # larger readings count as not finite, so nothing downstream overflows
NO_LIMIT = 1e30  # unlike infinity, it can be multiplied by 0


def floats(values: Iterable[object]) -> np.ndarray:
    return np.array(list(values), float)


def whole_agents(rows: np.ndarray, width: int) -> np.ndarray:
    """All rows of each agent that has one of `rows`."""
    return rows.reshape(-1, width).any(axis=1).repeat(width)


def clip(values: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """`numpy.clip`, at a third of its cost on short arrays."""
    return np.maximum(np.minimum(values, high), low)


class EachChannel:
    """Measures and limits each row by itself."""

    def size(self, values: np.ndarray) -> np.ndarray:
        return np.abs(values)

    def limit(self, values: np.ndarray, most: np.ndarray) -> np.ndarray:
        return clip(values, -most, most)


class Euclidean:
    """An agent's rows are one vector, which a limit shortens but does not turn."""

    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions

    def size(self, values: np.ndarray) -> np.ndarray:
        """Each vector's length, in all of its rows."""
        vectors = values.reshape(-1, self._dimensions)
        return np.hypot.reduce(vectors, axis=1, initial=0.0).repeat(self._dimensions)

    def limit(self, values: np.ndarray, most: np.ndarray) -> np.ndarray:
        sizes = self.size(values)
        shares = np.divide(most, sizes, np.ones(len(values)), where=sizes > most)
        return values * shares


Norm = EachChannel | Euclidean


class Bound:
    """A bound on the size of each row. It costs one dot product while all are well within it."""

    def __init__(self, most: np.ndarray, norm: Norm) -> None:
        self.most = most
        self._norm = norm
        self._least = float(most.min())
        self.is_finite = self._least < math.inf

    def apply(self, values: np.ndarray, scale: float = 1.0) -> np.ndarray:
        """`values` within `scale` times the bound. Those that plainly are come back as they are."""
        if not self.is_finite or values.dot(values) <= (scale * self._least) ** 2:
            return values
        return self._norm.limit(values, scale * self.most)
