"""Our extension: a coupling law that leaves faulty neighbours out."""

from typing import Any

import numpy as np

from .coupling import Coupling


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
