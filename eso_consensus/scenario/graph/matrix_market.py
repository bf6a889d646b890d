"""Matrix Market files, which SciPy reads."""

import io
import re

from ..errors import ScenarioError
from ..schema import MAX_AGENTS
from ..tree import Item
from .cells import MAX_CELLS, Reading, read_table, trimmed
from .weights import read_entries


def _standard_form(text: str, source: str) -> bytes:
    """With the spaces and the letter case that SciPy expects."""
    banner = re.findall(r"(?im)^\W*MatrixMarket(.*)", text)[0]
    lines = [" ".join(["%%MatrixMarket", *re.findall(r"[a-z-]+", banner.lower())])]
    for row in trimmed(read_table(text, source).rows):
        lines.append(" ".join(cell.value for cell in row))
    return "\n".join([*lines, ""]).encode()


def read_matrix_market(text: str, source: str, directed: bool) -> Reading:
    from scipy import io as scipy_io
    from scipy import sparse

    data = _standard_form(text, source)
    try:
        rows, columns, count, _, field, _ = scipy_io.mminfo(io.BytesIO(data))
        if rows != columns or rows < 2:
            raise ValueError(f"it is {rows} by {columns}, and a graph's matrix is square")
        if rows > MAX_AGENTS or count > MAX_CELLS:
            raise ValueError(f"it has more than {MAX_AGENTS:,} rows or {MAX_CELLS:,} entries")
        if field == "complex":
            raise ValueError("its entries are complex, and a weight is real")
        matrix = sparse.coo_matrix(scipy_io.mmread(io.BytesIO(data)))
    except Exception as error:  # the reader raises many kinds
        cause = re.sub(r"^Line \d+: ", "", str(error))[:200].rstrip(".")  # a line of our copy
        raise ScenarioError(
            f"{source}: this Matrix Market file gives no graph: {cause}. "
            "Mend it, or export a CSV edge list."
        ) from None

    def locate(i: int, j: int) -> Item:
        return Item("", source, 0, f"row {i + 1}")

    entries: dict[tuple[int, int], float] = {}
    triples = zip(matrix.row.tolist(), matrix.col.tolist(), matrix.data.tolist(), strict=True)
    for i, j, value in triples:
        if value != value:
            raise locate(i, j).error("an entry is not a number. Write one like 2 or 0.5.")
        if value and entries.setdefault((i, j), value) != value:
            raise locate(i, j).error(f"column {j + 1} has two different entries. Keep one.")
    names = [Item(str(i + 1), source, 0, "") for i in range(rows)]
    reading = read_entries(names, entries, locate, directed)
    # Most published sparse matrices have a diagonal, which says nothing about who hears whom.
    edges = [edge for edge in reading.edges if edge[0].value != edge[1].value]
    if len(edges) < len(reading.edges):
        reading = reading.noting("its diagonal is ignored")
    return reading._replace(edges=edges, kind=f"{reading.kind} in Matrix Market")
