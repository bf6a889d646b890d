"""Turns the entries of an adjacency matrix or a Laplacian into edges."""

from collections.abc import Callable
from dataclasses import replace

from ..tree import Item
from .cells import Reading

ROUNDING = 1e-3  # of a degree: how far from zero a row may sum, when written with a few digits

Entries = dict[tuple[int, int], float]  # those that are not zero, by row and column
Locate = Callable[[int, int], Item]  # where in the file an entry stands


def read_entries(names: list[Item], entries: Entries, locate: Locate, directed: bool) -> Reading:
    choices = []
    if not directed and entries != _transposed(entries):
        _require_triangle(entries, locate)
        entries = entries | _transposed(entries)
        choices.append("one triangle is undirected, unless graph.directed is set")

    kind = "an adjacency matrix"
    direction = "each row's agent is heard by the columns' agents"
    if any(value < 0 for value in entries.values()):
        kind = "a Laplacian"
        entries, direction = _from_laplacian(entries, len(names), locate)
    if directed:
        choices.append(direction)

    edges = []
    for (i, j), weight in sorted(entries.items()):
        if directed or i <= j:
            texts = names[i].value, names[j].value, str(weight)
            edges.append([replace(locate(i, j), value=text) for text in texts])
    choices.append(f"its rows are {names[0].value} to {names[-1].value}")
    return Reading(names, edges, kind, "; ".join(choices))


def _transposed(entries: Entries) -> Entries:
    return {(j, i): value for (i, j), value in entries.items()}


def _require_triangle(entries: Entries, locate: Locate) -> None:
    if all(i <= j for i, j in entries) or all(i >= j for i, j in entries):
        return
    mirror = _transposed(entries)
    i, j = min(at for at in entries | mirror if entries.get(at) != mirror.get(at))
    raise locate(i, j).error(
        f"the matrix is not symmetric: row {i + 1}, column {j + 1} is {entries.get((i, j), 0):g}, "
        f"but row {j + 1}, column {i + 1} is {entries.get((j, i), 0):g}. Make them equal, "
        "or set graph.directed: true."
    )


def _unbalanced_rows(entries: Entries, size: int) -> list[int]:
    sums = [0.0] * size
    for (i, _), value in entries.items():
        sums[i] += value
    return [i for i in range(size) if abs(sums[i]) > ROUNDING * entries.get((i, i), 0)]


def _from_laplacian(entries: Entries, size: int, locate: Locate) -> tuple[Entries, str]:
    """A = D − L. In ẋ = −L·x, each row sums to zero, and its agent hears the columns' agents."""
    weights = {(i, j): -value for (i, j), value in entries.items() if i != j}
    wrong_signs = [i for (i, _), weight in weights.items() if weight < 0]
    unbalanced = _unbalanced_rows(entries, size)
    if not wrong_signs and not unbalanced:
        return _transposed(weights), "each row's agent hears the columns' agents"
    if not wrong_signs and not _unbalanced_rows(_transposed(entries), size):
        return weights, "each column's agent hears the rows' agents"
    raise locate(min(wrong_signs + unbalanced), 0).error(
        "a weight is negative, and this row is not a Laplacian's, with the degree on the "
        "diagonal and a sum of zero. Mend it, or give weights of 0 or more."
    )
