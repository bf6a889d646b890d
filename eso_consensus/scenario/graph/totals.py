"""The row or the column of totals that ends a spreadsheet's table."""

import math
import re

from ..parse import as_number
from ..tree import Item
from .cells import Rows, Table, is_number, trimmed

_LABEL = re.compile(r"(?i)((grand|sub) ?)?(totals?|sum|summe|gesamt|somme|totale|σ|∑)( .*|:)?")


def _is_sum(total: Item, cells: list[Item]) -> bool:
    value = as_number(total.value)
    summed = sum(as_number(cell.value) or 0.0 for cell in cells)
    return value is not None and math.isclose(value, summed, rel_tol=1e-3)


def _has_total_column(rows: Rows) -> bool:
    """Whether the last column is labelled as a total, and sums the rows of a matrix."""
    top, *body = rows
    if len(body) < 2 or not _LABEL.fullmatch(top[-1].value):
        return False
    size = len(top) - 2 if not top[0].value else len(top) - 1  # the columns that it sums
    return all(_is_sum(row[-1], row[-1 - size : -1]) for row in body)


def _has_total_row(rows: Rows) -> bool:
    """Whether the last row is labelled as a total, and is no edge of an agent with that name."""
    *body, last = rows
    label, *values = (cell for cell in last if cell.value)
    if len(body) < 2 or not _LABEL.fullmatch(label.value) or not all(map(is_number, values)):
        return False
    if any(cell.value.lower() == label.value.lower() for row in body for cell in row):
        return False
    like_an_edge = len(last) in (2, 3) and last[0].value and last[1].value
    return not like_an_edge or _is_sum(last[-1], [row[-1] for row in body])


def without_totals(table: Table) -> tuple[Table, str]:
    """The table less its totals, and a note if it had any."""
    rows = table.rows
    notes = []
    if _has_total_column(trimmed(rows)):
        rows = [row[:-1] for row in trimmed(rows)]
        notes.append("its last column is a total")
    if _has_total_row(trimmed(rows)):
        rows = rows[:-1]
        notes.append("its last row is a total")
    return Table(rows, table.remark), "; ".join(notes)
