"""Finds a graph file's format. NetworkX reads those that it knows."""

import io
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import ScenarioError, listing
from ..parse import as_number
from ..text import decode, read_bytes
from ..tree import Item
from .cells import Reading, read_table, trimmed, without_margins
from .edge_lists import read_by_header, read_edge_list
from .matrices import is_blank_triangle, read_matrix

EXPORT = "Export it as a CSV edge list or as GraphML."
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
    "Matrix Market": r"%%MatrixMarket",
    "DOT": r"(?i:(strict +)?(di)?graph\b[^\n\[,:]{0,200}\n? {0,80}\{)",
    "GML": r"graph\s*\[",
    "Pajek": r"(?i:\*(vertices|network)\b)",
    "node-link JSON": r"\{",
    "LEDA": r"LEDA\.GRAPH",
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
    if kind in READERS:
        return _by_networkx(kind, text, source, directed)
    if kind := kind or _first(SUSPECTS, text.strip().partition("\n")[2] or text):
        mend = "Put it under `graph` in the scenario." if kind == "YAML" else EXPORT
        raise ScenarioError(f"{source}: this is {kind}, which is not read. {mend}")
    table = read_table(text, source)
    if not trimmed(table.rows):
        raise ScenarioError(f"{source}: no edges. Write one `a,b` on each line.")
    # Blanks around a table are a spreadsheet's margins, unless they are a triangle's zeros.
    bare = without_margins(table)
    rows = table.rows if is_blank_triangle(table.rows) else bare.rows
    reading = read_by_header(bare, directed) or read_matrix(rows, directed)
    return reading or read_edge_list(bare, directed)


def _first(formats: dict[str, str], text: str) -> str | None:
    found = (name for name, x in formats.items() if re.search(f"^ {{0,80}}({x})", text, re.M))
    return next(found, None)


def _edge_list(networkx: Any, text: str) -> Any:
    lines = [line for line in text.split("\n") if line.partition("#")[0].strip()]
    mark = next((mark for mark in ",;\t" if mark in lines[0].partition("{")[0]), None)
    if mark:  # NetworkX 2.4 would also split at the commas between attributes
        lines = [line.replace(mark, "\n", 2) for line in lines]
        mark = "\n"
    graph = networkx.parse_edgelist(lines, delimiter=mark, create_using=networkx.MultiDiGraph)
    if graph.number_of_edges() < len(lines):
        raise ValueError("a line has only one agent")
    return graph


def _gml(networkx: Any, text: str) -> Any:
    return networkx.parse_gml(text, "label" if re.search(r"\blabel\b", text) else "id")


def _node_link(networkx: Any, text: str) -> Any:
    data = json.loads(text)
    if "nodes" not in data or not {"edges", "links"} & {*data}:
        raise ValueError("it has no nodes with edges or links")
    edges = data.get("edges", data.get("links"))  # NetworkX has renamed the key
    return networkx.node_link_graph(data | {"edges": edges, "links": edges})


READERS: dict[str | None, Callable[[Any, str], Any]] = {
    "GraphML": lambda networkx, text: networkx.parse_graphml(text),
    "GEXF": lambda networkx, text: networkx.read_gexf(io.BytesIO(text.encode())),
    "GML": _gml,
    "Pajek": lambda networkx, text: networkx.parse_pajek(text),
    "node-link JSON": _node_link,
    "a NetworkX edge list": _edge_list,
    "an adjacency list": lambda networkx, text: networkx.parse_adjlist(
        filter(str.strip, text.split("\n")), create_using=networkx.DiGraph
    ),
}


def _by_networkx(kind: Any, text: str, source: str, directed: bool) -> Reading:
    import networkx

    if "<!ENTITY" in text:
        raise ScenarioError(f"{source}: XML entities are not read. Remove the DOCTYPE.")
    try:
        graph = READERS[kind](networkx, text.strip())
        default = graph.graph.get("edge_default", {}).get("weight", 1) if graph.graph else 1
    except Exception as error:  # the readers raise many kinds
        raise ScenarioError(f"{source}: not {kind} ({str(error)[:200]}). {EXPORT}") from None
    edges = []
    ignored = set()
    lists = kind.endswith(" list")  # these do not say whether they are directed
    for a, b, data in graph.edges(data=True):
        cells = a, b, data.get("weight", default)
        edges.append([Item(str(cell), source, 0, f"edge {a} to {b}") for cell in cells])
        ignored |= {str(k) for k, v in data.items() if as_number(str(v)) is not None}
        if graph.is_directed() and not (directed or lists or graph.has_edge(b, a)):
            raise edges[-1][0].error("it has no reverse. Add that, or set graph.directed: true.")
    choices = []
    if directed and not graph.is_directed():
        edges += [[b, a, weight] for a, b, weight in edges]
        choices.append("it is undirected, so each edge goes both ways")
    if ignored := ignored - {"weight", "id"}:
        choices.append(f"only `weight` counts, and not {listing(sorted(ignored))}")
    names = [Item(str(node), source, 0, "node") for node in graph]
    return Reading(names, edges, kind, "; ".join(choices))
