"""Cuts text into rows of cells: CSV in any dialect, or the brackets of MATLAB and Python."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ..errors import ScenarioError
from ..parse import as_number
from ..schema import MAX_EDGES
from ..tree import Item

MAX_CELLS = 10 * MAX_EDGES  # a matrix of 1,000 agents, or the longest list with ten columns

Rows = list[list[Item]]
Line = tuple[int, list[str]]  # its number, and its cells

# Comments, Excel's hint, Markdown's fences and rules, and MATLAB's `A =`.
_COMMENT = re.compile(r'(?i)\s*"?(#|%|sep=|```|\|[-:| ]+$|\w+ *= *$)')
_FAILED_FORMULA = re.compile(r'\s*"?#(N/A|[A-Z/0]+[!?])("?[,;\t]|"?\s*$)')  # no comment, but a cell
_OPENING = re.compile(r"\s*(\w+\s*=\s*)?([\w.]+\()?\[")
_TOKEN = re.compile(r"\.\.\. *\n|dtype=.*|[\[\]();\n]|[^\s,\[\]();]+")


class Reading(NamedTuple):
    """What a graph was taken to be."""

    names: list[Item]  # the agents that it declares
    edges: Rows  # each is [a, b] or [a, b, weight]
    kind: str = ""
    choices: str = ""  # how it was read, where there was more than one way

    def noting(self, choice: str) -> "Reading":
        return self._replace(choices="; ".join(filter(None, [self.choices, choice])))


class Table(NamedTuple):
    rows: Rows  # blank cells are kept, as they may be zeros
    remark: list[str]  # the cells of the comment just above, which may be a header


def is_number(cell: Item) -> bool:
    return as_number(cell.value) is not None


def trimmed(rows: Rows) -> Rows:
    """Without blank rows, and without the blanks that end a row."""
    ends = (max((i + 1 for i, cell in enumerate(row) if cell.value), default=0) for row in rows)
    return [row[:end] for row, end in zip(rows, ends, strict=True) if end]


def without_margins(table: Table) -> Table:
    """Without blank rows, and the blank columns to the left."""
    rows = [row for row in table.rows if any(cell.value for cell in row)]
    margin = min(next(i for i, cell in enumerate(row) if cell.value) for row in rows)
    return Table([row[margin:] for row in rows], table.remark)


def read_table(
    text: str, source: str, first_line: int = 1, mend: str = "Use an edge list."
) -> Table:
    lines = text.split("\n")
    kept = [_without_comment(line) for line in lines]
    text = "\n".join(kept)
    remark = []
    # In MATLAB's notation, a semicolon only ever ends a line.
    inner_semicolons = any(";" in line.strip().removesuffix(";") for line in kept)
    if _OPENING.match(text) or (";" in text and not inner_semicolons):
        found = _bracketed(text)
    else:
        mark = _separator(kept)
        found = _delimited("\n".join(map(str.strip, kept)) if mark == " " else text, mark)
        first = next((i for i, line in enumerate(kept) if line.strip()), 0)
        remark = _comment_cells(lines[first - 1] if first else "", mark)
    rows = _items(found, source, first_line - 1, mend)
    if re.match(r'\s*".*"\n"1"\W', text) and len(rows) > 1 and len(rows[1]) == len(rows[0]) + 1:
        rows[0].insert(0, replace(rows[0][0], value=""))  # R has no title for its row numbers
    if re.search(r"\]\.?'[;\s]*$", text[-80:]) and len({*map(len, rows)}) == 1:  # transposed
        rows = [list(column) for column in zip(*rows, strict=True)]
    return Table(_without_titles(rows), remark)


def _without_comment(line: str) -> str:
    if _COMMENT.match(line) and not _FAILED_FORMULA.match(line):
        return ""
    return re.sub(r"(?<=\s)[#%] .*", "", line)


def _comment_cells(comment: str, mark: str) -> list[str]:
    words = re.sub(" +", " ", comment.strip()[1:]).strip(" ").rstrip(mark)
    return [word.strip() for word in words.split(mark if mark in words else None)]


def _separator(lines: list[str]) -> str:
    """Tabs and semicolons come first, because their files may have decimal commas.

    The lower half of the file decides, because a title may have any punctuation.
    """
    filled = [line for line in lines if line.strip()]
    lower_half = filled[len(filled) // 2 :]
    marks = [mark for mark in "\t;|," if any(mark in line.strip() for line in filled)]
    for mark in marks:
        if any(mark in line for line in lower_half):
            return mark
    spaced = any(" " in line.strip() for line in lower_half)
    return marks[0] if marks and not spaced else " "


def _delimited(text: str, mark: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if mark != ",":
            cells = [re.sub(r"^(-?\d*),(\d+)$", r"\1.\2", cell) for cell in cells]
        yield reader.line_num, cells


def _bracketed(text: str) -> Iterator[Line]:
    """A row ends at a semicolon or a bracket, or at a line's end unless it has its own brackets."""
    line = 1
    depth = 0
    cells = list[str]()
    opening = _OPENING.match(text)
    start = opening.end() - 1 if opening else 0
    line += text.count("\n", 0, start)
    for token in (match[0] for match in _TOKEN.finditer(text, start)):
        if token in (";", "]", ")") or (token == "\n" and depth < 2):
            yield line, cells
            cells = []
        elif token not in "[(" and not token.endswith("\n") and not token.startswith("dtype="):
            cells.append(token.strip("'\""))
        depth += (token in "[(") - (token in "])")
        line += token.endswith("\n")
    yield line, cells


def _items(lines: Iterable[Line], source: str, offset: int, mend: str) -> Rows:
    rows = list[list[Item]]()
    count = 0
    number = 0
    try:
        for number, cells in lines:
            if (count := count + len(cells)) > MAX_CELLS:
                raise csv.Error(f"more than {MAX_CELLS:,} cells")
            if len(cells) > 1 or any(cells):
                rows.append([Item(cell, source, number + offset, "") for cell in cells])
    except csv.Error as error:
        raise ScenarioError(f"{source}:{number + offset}: {error}. {mend}") from None
    return rows


def _without_titles(rows: Rows) -> Rows:
    """Lone words at the top are titles, unless they look like an edge."""
    start = next((i for i, row in enumerate(rows) if any(c.value for c in row[1:])), len(rows))
    titles = trimmed(rows[:start])
    words = {word for row in titles for word in row[0].value.split()}
    known = words & {cell.value for row in rows[start:] for cell in row}
    if len(known) >= min(2, len(words)) or all(is_number(row[0]) for row in titles):
        return rows
    return rows[start:]
