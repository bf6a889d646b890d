"""Finds a graph file's format, and hands the file to its reader."""

import re
from pathlib import Path

from ..errors import ScenarioError
from ..text import decode, read_bytes
from .cells import Reading, Table, read_table, trimmed, without_margins
from .counts import without_counts
from .edge_lists import read_by_header, read_edge_list
from .matrices import is_blank_triangle, read_matrix
from .matrix_market import read_matrix_market
from .structured import EXPORT, READERS, read_structured
from .totals import without_totals

BINARY = {
    b"PK\3\4": "a workbook or a zip file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"MATLAB ": "a MAT file",
    b"\x93NUMPY": "a NumPy file",
    b"\x1f\x8b": "a compressed file",
    b"\x80": "a pickle",
}
# Each pattern is sought at the start of any line. The first that is found names the format.
FORMATS = {
    "Matrix Market": r"(?i:\"?%%? ?MatrixMarket\W+matrix)",
    "DOT": r"(?i:(strict +)?(di)?graph\b[^\n\[,:]{0,200}\n? {0,80}\{)",
    "GML": r"(?i:graph\s*\[)",
    "Pajek": r"(?i:\*(vertices|network)\b)",
    "node-link JSON": r"\{",
    "LEDA": r"LEDA\.GRAPH",
    "UCINET DL": r"(?i:dl[\s,]+nr? *=)",
    "DIMACS": r"p (edge|sp|col) \d+ \d+",
    "a NetworkX edge list": r"[^#%\n{]+\{.*\} *$",
}
# A table's title may look like these, so its first line does not count.
SUSPECTS = {
    "YAML": r"(graph|edges|adjacency):|- +[\[{]",
    "a list of arrows": r"\w+ *(<?-+>|--) *\w",
}
SUFFIXES = {".adjlist": "an adjacency list", ".g6": "graph6", ".s6": "sparse6", ".tgf": "TGF"}


def read_graph_file(path: Path, directed: bool) -> Reading:
    data = read_bytes(path)
    source = str(path)
    kind = next((name for mark, name in BINARY.items() if data.startswith(mark)), None)
    text = "" if kind else decode(data, path)
    if text.lstrip().startswith("<"):
        kind = "GEXF" if "<gexf" in text else "GraphML"
    kind = kind or SUFFIXES.get(path.suffix.lower()) or _first(FORMATS, text)
    if kind == "Matrix Market":
        return read_matrix_market(text, source, directed)
    if kind and kind in READERS:
        return read_structured(kind, text, source, directed)
    if kind := kind or _first(SUSPECTS, text.strip().partition("\n")[2] or text):
        mend = "Put it under `graph` in the scenario." if kind == "YAML" else EXPORT
        raise ScenarioError(f"{source}: this is {kind}, which is not read. {mend}")
    table = read_table(text, source)
    if not trimmed(table.rows):
        raise ScenarioError(f"{source}: no edges. Write one `a,b` on each line.")
    return _from_table(table, directed)


def _first(formats: dict[str, str], text: str) -> str | None:
    for name, pattern in formats.items():
        if re.search(f"^ {{0,80}}({pattern})", text, re.MULTILINE):
            return name
    return None


def _from_table(table: Table, directed: bool) -> Reading:
    # Blanks around a table are a spreadsheet's margins, unless they are a triangle's zeros.
    if is_blank_triangle(table.rows) and (reading := read_matrix(table.rows, directed)):
        return reading
    table, totals = without_totals(without_margins(table))
    if reading := read_by_header(table, directed):
        return reading.noting(totals)
    table, counts = without_counts(table)
    reading = read_matrix(table.rows, directed) or read_edge_list(table, directed)
    return reading.noting(counts).noting(totals)
