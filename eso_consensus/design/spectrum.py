"""The Laplacian's numbers that the theorems use."""

import numpy as np

from ..scenario.schema import Spectrum

DENSE_LIMIT = 200  # agents; larger graphs stay sparse


def spectrum(ends: np.ndarray, weights: np.ndarray, pins: np.ndarray) -> Spectrum:
    """The spectrum of L + diag(pins), for edges given as rows of two agent indices.

    A pin removes the zero eigenvalue, so the smallest eigenvalue then takes the place of λ2.
    """
    size, slowest = len(pins), 0 if pins.any() else 1
    degrees = np.bincount(ends.ravel(), np.repeat(weights, 2), size) + pins
    rows = np.concatenate([ends[:, 0], ends[:, 1], np.arange(size)])
    columns = np.concatenate([ends[:, 1], ends[:, 0], np.arange(size)])
    entries = np.concatenate([-weights, -weights, degrees])
    if size <= DENSE_LIMIT:
        dense = np.zeros((size, size))
        dense[rows, columns] = entries
        low = high = np.linalg.eigvalsh(dense)
    else:
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import eigsh

        matrix = csc_matrix((entries, (rows, columns)))
        common = {"v0": np.random.default_rng(0).normal(size=size), "return_eigenvectors": False}
        low = np.sort(eigsh(matrix, 2, sigma=-1e-9 * degrees.max(), tol=1e-6, **common))
        high = eigsh(matrix, 1, which="LA", tol=1e-4, **common)
    return Spectrum(size, float(low[slowest]), float(high[-1]), float(degrees.max()))
