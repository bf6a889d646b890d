"""The Laplacian's numbers that the theorems use."""

import numpy as np

from ..scenario.errors import BadKeyError
from ..scenario.schema import Spectrum

DENSE_LIMIT = 200  # agents; larger graphs stay sparse
LARGEST_CYCLE = 2000  # agents of a directed graph that may all reach each other


def spectrum(
    ends: np.ndarray, weights: np.ndarray, pins: np.ndarray, directed: bool = False
) -> Spectrum:
    """The spectrum of L + diag(pins), for rows of a listener's and a speaker's index.

    A pin removes the zero eigenvalue, so the smallest eigenvalue then takes the place of λ2.
    """
    size = len(pins)
    slowest = 0 if pins.any() else 1
    degrees = np.bincount(ends[:, 0], weights, size) + pins
    rows, columns = (np.concatenate([ends[:, i], np.arange(size)]) for i in range(2))
    entries = np.concatenate([-weights, degrees])
    if directed:
        modes = np.sort_complex(_eigenvalues(rows, columns, entries, size))[slowest:]
        reach = float((np.abs(modes) ** 2 / modes.real).max())
        return Spectrum(
            size, float(modes[0].real), reach, float(degrees.max()), (*{*modes.tolist()},)
        )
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


def _eigenvalues(
    rows: np.ndarray, columns: np.ndarray, entries: np.ndarray, size: int
) -> np.ndarray:
    """A large graph is taken apart into the parts whose agents all reach each other."""
    if size <= DENSE_LIMIT:
        dense = np.zeros((size, size))
        dense[rows, columns] = entries
        return np.linalg.eigvals(dense)
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    matrix = csr_matrix((entries, (rows, columns)), (size, size))
    parts = connected_components(matrix, connection="strong")[1]
    sizes = np.bincount(parts)
    if sizes.max() > LARGEST_CYCLE:
        problem = f"more than {LARGEST_CYCLE} agents reach each other. Use an undirected graph."
        raise BadKeyError("graph", problem)
    found = [matrix.diagonal()[sizes[parts] == 1]]
    for members in (np.flatnonzero(parts == part) for part in np.flatnonzero(sizes > 1)):
        found.append(np.linalg.eigvals(matrix[members][:, members].toarray()))
    return np.concatenate(found)
