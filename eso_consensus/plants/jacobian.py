"""A plant's slopes, by finite differences."""

from collections.abc import Callable

import numpy as np

from ..user_code import UserCodeError

PROBE = 1e-5  # the step of a finite difference, as a share of the state's size


def jacobians(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """∂function/∂point as [plant, result, argument]. Each column of `point` is one plant's.

    `sizes` are typical sizes of the arguments. The slope is taken on each side of the point, and
    not across it, so that a jump such as dry friction's does not count. It is NaN where the
    function is not defined.
    """
    slopes = []
    for row, step in enumerate(PROBE * sizes):
        far_left, left, right, far_right = (
            _shifted(function, point, row, steps * step) for steps in (-2, -1, 1, 2)
        )
        slopes.append((left - far_left + far_right - right) / (2 * step))
    return np.array(np.broadcast_arrays(*slopes)).T


def typical_sizes(state: np.ndarray) -> np.ndarray:
    """A state near 0 borrows a size from its plant's largest."""
    largest = np.abs(state).max(axis=0)
    return np.maximum(np.abs(state), 1e-3 * np.where(largest > 0, largest, 1.0))


def _shifted(
    function: Callable[[np.ndarray], np.ndarray], point: np.ndarray, row: int, step: np.ndarray
) -> np.ndarray:
    shifted = point.copy()
    shifted[row] += step
    try:
        return function(shifted)
    except UserCodeError:  # such as the root of a level below zero
        return np.full((1, point.shape[1]), np.nan)
