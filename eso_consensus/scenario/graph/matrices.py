"""Adjacency matrices and Laplacians: whole or as one triangle, with or without labels."""

from dataclasses import replace

import numpy as np

from ..parse import as_number, number
from ..schema import LARGEST
from ..tree import Item
from .cells import Reading, Rows, is_number, trimmed

WORDS = {"": 0.0, "false": 0.0, "true": 1.0}


def _is_entry(cell: Item) -> bool:
    return cell.value.lower() in WORDS or is_number(cell)


def _entry(cell: Item) -> float:
    word = cell.value.lower()
    return WORDS[word] if word in WORDS else number(cell, -LARGEST, LARGEST)


def _folded(cells: list[Item]) -> list[str]:
    return [cell.value.lower() for cell in cells]


def _counts(cells: list[Item]) -> bool:
    numbers = [as_number(cell.value) for cell in cells]
    return any(numbers == [*range(start, start + len(cells))] for start in (0, 1))


def _square(rows: Rows, size: int) -> Rows | None:
    """The top left of `rows`, if that holds all that is not blank."""
    whole = len(rows) >= size > 1 and all(len(row) >= size for row in rows[:size])
    beyond = trimmed([row[size:] for row in rows[:size]] + rows[size:])
    return [row[:size] for row in rows[:size]] if whole and not beyond else None


def _labelled(rows: Rows) -> tuple[list[Item], Rows] | None:
    """Names and entries, if the same names stand above and beside them, in any order."""
    top, *body = (row for row in rows if any(cell.value for cell in row))
    top = trimmed([top])[0]
    side = [row[0] for row in body]
    across = _folded(top[-len(body) :])
    down = _folded(side)
    square = _square([row[1:] for row in body], len(body))
    if len({cell.value for cell in side}) == 1 or not (
        square and sorted(across) == sorted(down) and len(top) <= len(body) + 1
    ):
        return None
    if all(map(_is_entry, top)):  # numbers, which could be the weights of a matrix with blanks
        numbers = [_entry(cell) for cell in side]
        counting = numbers == sorted(numbers) or square[0][0].value
        if top[0].value or "" in down or len({*down}) < len(down) or not counting:
            return None
    if len({*down}) < len(down):  # such as a and A, which are then two agents
        return (side, square) if across == down else None
    column = {name: i for i, name in enumerate(across)}
    return side, [[row[column[name]] for name in down] for row in square]


def _half_labelled(rows: Rows) -> tuple[list[Item], Rows] | None:
    """Names and entries, with names above or beside them, or nowhere."""
    filled = trimmed(rows)
    top = filled[0]
    width = max(map(len, filled))
    if not any(_is_entry(row[0]) for row in filled):
        names = [row[0] for row in filled]
        body = [row[1:] for row in rows if row[0].value]
        if square := _square(body, len(names)):
            return names, square
    if not top[0].value and not any(map(_is_entry, top[1:])) and _counts([r[0] for r in rows[1:]]):
        top = top[1:]
        rows = [row[1:] for row in rows]
        width = width - 1  # R's and pandas' index
    named = not all(map(_is_entry, top)) and len(rows) > width
    if named or (_counts(top) and len(filled) - 1 == width > 2):
        names = top
        body = rows[[row[0] for row in rows].index(top[0]) + 1 :]
    else:
        size = max(width, *(i + 1 for i, row in enumerate(rows) if any(c.value for c in row)))
        names = [replace(top[0], value=str(i + 1)) for i in range(size)]
        body = rows
    square = _square(body, len(names))
    return (names, square) if square else None


def is_blank_triangle(rows: Rows) -> bool:
    """Whether only numbers stand in `rows`, and all on one side of a blank diagonal."""
    places = [
        (i - j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell.value
    ]
    offsets = [offset for offset, _ in places]
    return (min(offsets) > 0 or max(offsets) < 0) and all(_is_entry(cell) for _, cell in places)


def read_matrix(rows: Rows, directed: bool, surely: bool = False) -> Reading | None:
    """Read `rows` as a matrix. Unless they are `surely` one, return None for an edge list."""
    found = labelled = _labelled(rows)
    found = found or _half_labelled(rows)
    if found and not labelled and not surely:
        entries = [cell for row in found[1] for cell in row]
        if not all(map(_is_entry, entries)):
            found = None
        elif len(found[0]) <= 3:
            diagonal = [_entry(row[i]) for i, row in enumerate(found[1])]
            if any(diagonal) and min(map(_entry, entries)) >= 0:
                return None  # two or three edges between numbered agents
    if not found:
        _refuse_broken(rows, surely)
        return None
    return _reading(*found, directed)


def _refuse_broken(rows: Rows, surely: bool) -> None:
    """Raise the likeliest cause, if `rows` look more like a matrix than an edge list."""
    filled = trimmed(rows)
    headed = 2 * sum(map(is_number, filled[0])) < len(filled[0]) - 1
    body = filled[1:] if headed and len(filled) > 1 else filled
    wide = any(len(row) > 3 and all(map(_is_entry, row[1:])) for row in body)
    steps = len(filled) > 2 and sorted(map(len, filled)) == [*range(1, len(filled) + 1)]
    if not (surely or wide or (steps and all(_is_entry(c) for row in filled for c in row))):
        return
    size = len(body)
    side = headed and not all(_is_entry(row[0]) for row in body)
    for row in body:
        if side and len(filled[0]) >= size and row[0].value.lower() not in _folded(filled[0]):
            raise row[0].error(f"no column is labelled {row[0].value!r}. Label both alike.")
        if len(row) == size + side:
            list(map(_entry, row[side:]))
    raise next((row for row in body if len(row) != size + side), body[0])[0].error(
        f"expected a matrix of {size} by {size} numbers. Mend this row. If this is an edge list "
        "with more columns, name from and to in a header."
    )


def _reading(names: list[Item], cells: Rows, directed: bool) -> Reading:
    if len({name.value for name in names}) < len(names):
        raise names[0].error(f"expected {len(names)} different names. Name each column once.")
    weights = np.array([[_entry(cell) for cell in row] for row in cells])
    choices = []
    if not all(cell.value for row in cells for cell in row):
        choices.append("blanks are zeros")
    if not directed and (weights != weights.T).any():
        if np.tril(weights, -1).any() and np.triu(weights, 1).any():
            i, j = np.argwhere(weights != weights.T)[0]
            raise cells[i][j].error(
                f"the matrix is not symmetric: row {i + 1}, column {j + 1} is {weights[i, j]:g}, "
                f"but row {j + 1}, column {i + 1} is {weights[j, i]:g}. Make them equal, "
                "or set graph.directed: true."
            )
        weights = weights + weights.T - np.diag(weights.diagonal())
        choices.append("one triangle is undirected, unless graph.directed is set")
    if laplacian := (weights < 0).any():
        weights = _from_laplacian(weights, cells, choices if directed else [])
    elif directed:
        choices.append("each row's agent is heard by the columns' agents")
    edges = []
    for i, j in np.argwhere(weights if directed else np.triu(weights)):
        texts = names[i].value, names[j].value, str(weights[i, j])
        edges.append([replace(cells[i][j], value=text) for text in texts])
    choices.append(f"its rows are {names[0].value} to {names[-1].value}")
    kind = "a Laplacian" if laplacian else "an adjacency matrix"
    return Reading(names, edges, kind, "; ".join(choices))


def _from_laplacian(matrix: np.ndarray, cells: Rows, choices: list[str]) -> np.ndarray:
    """In ẋ = −L·x, each row sums to zero, and its agent hears the columns' agents."""
    weights = np.diag(matrix.diagonal()) - matrix
    slack = 1e-3 * matrix.diagonal()
    by_row, by_column = (np.abs(matrix.sum(axis=axis)) <= slack for axis in (1, 0))
    if (weights < 0).any() or not (by_row.all() or by_column.all()):
        row = (~by_row | (weights < 0).any(axis=1)).argmax()
        raise cells[row][0].error(
            "a weight is negative, and this row is not a Laplacian's, with the degree on the "
            "diagonal and a sum of zero. Mend it, or give weights of 0 or more."
        )
    hearer, other = ("row", "column") if by_row.all() else ("column", "row")
    choices.append(f"each {hearer}'s agent hears the {other}s' agents")
    return weights.T if by_row.all() else weights
