"""Adjacency matrices and Laplacians: whole or as one triangle, with or without labels."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..errors import ScenarioError
from ..parse import as_number, number
from ..schema import LARGEST
from ..tree import Item
from .cells import Reading, Rows, is_number, trimmed
from .weights import read_entries

WORDS = {"": 0.0, "false": 0.0, "true": 1.0}
EDGE_WIDTH = 3  # cells of an edge with its weight. A matrix that is no larger could be a list
_DIAGONAL_MARK = re.compile(r"[-–—−x×*/\\.·•]+|n/?a|nan")

Labelled = tuple[list[Item], Rows]  # the agents' names, and the square of entries


def _is_entry(cell: Item) -> bool:
    return cell.value.lower() in WORDS or is_number(cell)


def _entry(cell: Item) -> float:
    word = cell.value.lower()
    return WORDS[word] if word in WORDS else number(cell, -LARGEST, LARGEST)


def _folded(cells: list[Item]) -> list[str]:
    return [cell.value.lower() for cell in cells]


def _counts(cells: list[Item]) -> bool:
    """Whether they count up from 0 or from 1."""
    numbers = [as_number(cell.value) for cell in cells]
    return any(numbers == [*range(start, start + len(cells))] for start in (0, 1))


def _square(rows: Rows, size: int) -> Rows | None:
    """The top left of `rows`, if that holds all that is not blank."""
    whole = len(rows) >= size > 1 and all(len(row) >= size for row in rows[:size])
    beyond = trimmed([row[size:] for row in rows[:size]] + rows[size:])
    return [row[:size] for row in rows[:size]] if whole and not beyond else None


def _labelled(rows: Rows) -> Labelled | None:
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


def _half_labelled(rows: Rows) -> Labelled | None:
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
        # The first column is R's or pandas' index.
        top = top[1:]
        rows = [row[1:] for row in rows]
        width -= 1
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
    filled = [
        (i - j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell.value
    ]
    offsets = [offset for offset, _ in filled]
    return (min(offsets) > 0 or max(offsets) < 0) and all(_is_entry(cell) for _, cell in filled)


def _is_marked(rows: Rows, cells: list[tuple[int, int]]) -> bool:
    return all(
        j < len(rows[i]) and _DIAGONAL_MARK.fullmatch(rows[i][j].value.lower()) for i, j in cells
    )


def _cleared(rows: Rows, cells: list[tuple[int, int]]) -> Rows:
    rows = [list(row) for row in rows]
    for i, j in cells:
        rows[i][j] = replace(rows[i][j], value="0")
    return rows


def _diagonals(rows: Rows) -> Iterator[list[tuple[int, int]]]:
    """The cells that may be the diagonal, for each way of labelling a matrix."""
    if len(rows) > 2:  # `x,1` and `2,x` are two edges
        yield [(i, i) for i in range(len(rows))]
        columns = {label: j for j, label in enumerate(_folded(rows[0])) if j}
        labels = [row[0].value.lower() if row else "" for row in rows[1:]]
        if all(label in columns for label in labels):  # which may stand in any order
            yield [(i, columns[label]) for i, label in enumerate(labels, 1)]
    for top, left in (1, 1), (1, 0), (0, 1):
        if (size := len(rows) - top) > 1:
            yield [(top + i, left + i) for i in range(size)]


def _without_diagonal_marks(rows: Rows) -> Rows:
    """With zeros for a mark, such as x or -, that fills the diagonal."""
    for diagonal in _diagonals(rows):
        if _is_marked(rows, diagonal):
            return _cleared(rows, diagonal)
    return rows


def _with_labels_first(rows: Rows) -> Rows:
    """With the rows' labels moved to the left, if they stand in a later column."""
    top, *body = rows
    for i in range(1, min(map(len, rows))):
        if not top[i].value and body and not any(_is_entry(row[i]) for row in body):
            if set(_folded([row[i] for row in body])) == set(_folded(top)) - {""}:
                return [[row[i], *row[:i], *row[i + 1 :]] for row in rows]
            break
    return rows


def _find(rows: Rows, surely: bool) -> Labelled | None:
    rows = _with_labels_first(rows)
    rows = _without_diagonal_marks(rows)
    if found := _labelled(rows):
        return found
    found = _half_labelled(rows)
    if not found or surely:
        return found
    names, square = found
    cells = [cell for row in square for cell in row]
    if not all(map(_is_entry, cells)):
        return None
    if len(names) <= EDGE_WIDTH:
        looped = any(_entry(row[i]) for i, row in enumerate(square))
        if looped and min(map(_entry, cells)) >= 0:
            return None  # two or three edges between numbered agents
    return found


def _has_title(rows: Rows) -> bool:
    """Whether the first row is words that could not be an edge or the columns' names."""
    top, *rest = trimmed(rows)
    if len(rest) < 2 or _is_entry(top[0]):
        return False
    return not any(top[0].value.lower() in _folded(row) for row in rest)


def _has_units(rows: Rows) -> bool:
    """Whether the second row has no label and only words, as in `,1/s,1/s`."""
    if len(rows) < 4 or not rows[1] or rows[1][0].value:
        return False
    return not any(cell.value and _is_entry(cell) for cell in rows[1])


def _without_remarks(rows: Rows) -> Rows | None:
    """Less its last column, if that holds words, and no number or label."""
    last = max(map(len, trimmed(rows))) - 1
    remarks = [row[last] for row in rows if len(row) > last and row[last].value]
    labels = {row[0].value.lower() for row in rows if row}
    if last < 2 or any(_is_entry(cell) or cell.value.lower() in labels for cell in remarks):
        return None
    return [row[:last] for row in rows]


def read_matrix(rows: Rows, directed: bool, surely: bool = False) -> Reading | None:
    """Read `rows` as a matrix. Unless they are `surely` one, return None for an edge list."""
    if found := _find(rows, surely):
        try:
            return _reading(*found, directed)
        except ScenarioError as error:
            if surely or not len(rows) == len(found[0]) <= EDGE_WIDTH:
                raise
            raise ScenarioError(
                f"{error} If these lines are edges, put the header from,to,weight above them."
            ) from None
    if _has_units(rows) and (found := _find([rows[0], *rows[2:]], surely)):
        return _reading(*found, directed).noting(f"line {rows[1][0].line} gives units")
    if not surely and _has_title(rows):
        found = _find(rows[1:], surely)
        if found and (len(found[0]) > EDGE_WIDTH or len(rows[0]) != len(found[0])):
            return _reading(*found, directed).noting(f"line {rows[0][0].line} is a title")
    found = _find(bare, surely) if (bare := _without_remarks(rows)) else None
    if bare and found and (len(found[0]) > EDGE_WIDTH or _labelled(bare)):
        return _reading(*found, directed).noting("its last column holds remarks")
    _refuse_broken(_without_diagonal_marks(rows), surely)
    return None


def _refuse_broken(rows: Rows, surely: bool) -> None:
    """Raise the likeliest cause, if `rows` look more like a matrix than an edge list."""
    filled = trimmed(rows)
    headed = 2 * sum(map(is_number, filled[0])) < len(filled[0]) - 1
    body = filled[1:] if headed and len(filled) > 1 else filled
    row_labels = set(_folded([row[0] for row in filled[1:]]))
    if headed and len(row_labels) > 1 and row_labels < set(_folded(filled[0])):
        for label in filled[0][1:]:
            if label.value and label.value.lower() not in row_labels:
                raise label.error(
                    f"no row is labelled {label.value!r}. Add it, or remove that column."
                )
    wide = any(len(row) > EDGE_WIDTH and all(map(_is_entry, row[1:])) for row in body)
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
    entries = {
        (i, j): value
        for i, row in enumerate(cells)
        for j, cell in enumerate(row)
        if (value := _entry(cell))
    }
    reading = read_entries(names, entries, lambda i, j: cells[i][j], directed)
    blanks = not all(cell.value for row in cells for cell in row)
    return reading.noting("blanks are zeros" if blanks else "")
