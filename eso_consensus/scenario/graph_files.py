"""Edge lists and adjacency matrices in CSV, and GraphML."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from .errors import ScenarioError
from .parse import as_number, number
from .schema import LARGEST, MAX_EDGES
from .text import read_text
from .tree import Item

Rows = list[list[Item]]

_END = r"(source|src|from|target|dst|dest|to|[uv]|(agent|node|vertex|robot)[ _]?[12abij]?)"
_WEIGHT = r"w|weights?"


def read_graph_file(path: Path, directed: bool) -> tuple[list[Item], Rows]:
    """Return the agents that the file declares, and its edges as [a, b] or [a, b, weight]."""
    text = read_text(path)
    if text.lstrip().startswith("<"):
        names, edges = _graphml(text, str(path), directed)
    else:
        rows = _table(text, str(path))
        names, edges = _matrix(rows, directed) or ([], _edge_list(rows))
    for item in [*names, *(end for edge in edges for end in edge[:2])]:
        if item.value.isascii() and item.value.isdigit():
            item.value = f"agent_{item.value}"
    return names, edges


def _graphml(text: str, source: str, directed: bool) -> tuple[list[Item], Rows]:
    import networkx

    if "<!ENTITY" in text:
        raise ScenarioError(f"{source}: XML entities are not read. Remove the DOCTYPE.")
    try:
        graph = networkx.parse_graphml(text.lstrip())
    except Exception as error:  # the reader raises many kinds
        raise ScenarioError(f"{source}: not GraphML ({error}). Export it again.") from None
    default = graph.graph.get("edge_default", {}).get("weight", 1)
    edges = [
        [Item(str(cell), source, 0, f"edge {a} to {b}") for cell in (a, b, weight)]
        for a, b, weight in graph.edges(data="weight", default=default)
    ]
    if directed and not graph.is_directed():
        edges += [[edge[1], edge[0], edge[2]] for edge in edges]
    if graph.is_directed() and not directed:
        for edge in edges:
            if not graph.has_edge(edge[1].value, edge[0].value):
                raise edge[0].error("it has no reverse. Add that, or set graph.directed: true.")
    return [Item(str(node), source, 0, "node") for node in graph], edges


def _table(text: str, source: str) -> Rows:
    lines = [line.rstrip() for line in text.split("\n")]
    text = "\n".join("" if re.match(r'(?i)\s*"?(#|sep=)', line) else line for line in lines)
    # Tabs and semicolons come first, because their files may have decimal commas.
    mark = next((mark for mark in "\t;|," if mark in text), " ")
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    rows, cells_read = list[list[Item]](), 0
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            cells_read += len(cells)
            if cells_read > 10 * MAX_EDGES:
                raise csv.Error(f"more than {10 * MAX_EDGES:,} cells")
            if mark != ",":
                cells = [re.sub(r"^(\d*),(\d+)$", r"\1.\2", cell) for cell in cells]
            if cells:
                rows.append([Item(cell, source, reader.line_num, "") for cell in cells])
    except csv.Error as error:
        raise ScenarioError(f"{source}:{reader.line_num}: {error}. Use an edge list.") from None
    titles = next((i for i, row in enumerate(rows) if len(row) > 1), len(rows))
    words = {word for row in rows[:titles] for word in row[0].value.split()}
    if len(words & {cell.value for row in rows[titles:] for cell in row}) < min(2, len(words)):
        del rows[:titles]  # lone cells at the top are titles, unless they look like an edge
    if not rows:
        raise ScenarioError(f"{source}: no edges. Write one `a,b` on each line.")
    return rows


def _numeric(cells: list[Item]) -> bool:
    return all(as_number(cell.value) is not None for cell in cells)


def _matrix(rows: Rows, directed: bool) -> tuple[list[Item], Rows] | None:
    """Read `rows` as an adjacency matrix, with or without labels, unless they are an edge list.

    In a directed one, a row's agent is heard by the columns' agents.
    """
    names, body, size = [], rows, len(rows)
    if not _numeric(rows[0]):
        body, size = rows[1:], len(rows) - 1
        names = rows[0][-size:]
        labelled = [row[0].value for row in body] == [name.value for name in names]
        if labelled and all(len(row) == size + 1 for row in body):
            body = [row[1:] for row in body]
    square = size > 1 and all(len(row) == size and _numeric(row) for row in body)
    if not square:
        if body and len(body[0]) > 3 and _numeric(body[0][1:]):
            odd = next((row for row in body if len(row) != size or not _numeric(row)), body[0])
            raise odd[0].error(
                f"expected a matrix of {size} by {size} numbers. Mend this row, and label the "
                "rows in the order of the columns."
            )
        return None
    if size <= 3 and any(as_number(row[i].value) for i, row in enumerate(body)):
        return None  # two or three edges between numbered agents
    source = rows[0][0].source
    names = names or [Item(str(i + 1), source, row[0].line, "") for i, row in enumerate(body)]
    if len({name.value for name in names}) < size:
        raise rows[0][0].error(f"expected {size} different names. Name each column once.")
    weights = [[number(cell, 0, LARGEST) for cell in row] for row in body]
    edges = []
    for i, row in enumerate(body):
        for j, cell in enumerate(row):
            if weights[i][j] != weights[j][i] and not directed:
                raise cell.error(
                    f"the matrix is not symmetric: row {i + 1}, column {j + 1} is {cell.value}, "
                    f"but row {j + 1}, column {i + 1} is {body[j][i].value}. Make them equal, "
                    "or set graph.directed: true."
                )
            if weights[i][j] and (i <= j or directed):
                edges.append([Item(names[k].value, source, cell.line, "") for k in (i, j)] + [cell])
    return names, edges


def _edge_list(rows: Rows) -> Rows:
    top = [cell.value.lower() for cell in rows[0]]
    uses = Counter(cell.value.lower() for row in rows for cell in row)
    ends = [i for i, cell in enumerate(top) if re.fullmatch(_END, cell) and uses[cell] == 1]
    if len(ends) == 2 and len(rows) > 1:
        columns = ends + [i for i, cell in enumerate(top) if re.fullmatch(_WEIGHT, cell)]
        if len(columns) > 2 or len(top) > 3:
            picked = [[row[i] for i in columns if i < len(row)] for row in rows[1:]]
            return [edge or row[:1] for edge, row in zip(picked, rows[1:], strict=True)]
        return rows[1:]
    header = len(top) == 3 and not _numeric(rows[0][2:]) and uses[top[0]] == uses[top[1]] == 1
    return rows[1:] if header else rows
