"""The `graph` section, in any of its forms, as named agents and edges."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path

from .. import parse
from ..errors import listing
from ..schema import MAX_AGENTS, MAX_EDGES, Derived, Edge, Graph
from ..tree import Item
from .cells import Reading, read_table, trimmed
from .files import read_graph_file
from .matrices import read_matrix

Found = tuple[dict[str, Item], Graph, tuple[Derived, ...]]


def read_graph(item: Item, folder: Path, listed: list[str]) -> Found:
    """Return each agent with the item that first names it, the edges, and any choices made.

    `listed` are the names under `agents`. A shape or an `adjacency` of that size takes them.
    """
    spec: Graph = parse.Parser().section(Graph, item.without("edges", "adjacency"))
    inline = item.get("edges")
    matrix = item.get("adjacency")
    if [inline, matrix, spec.shape, spec.file].count(None) != 3:
        raise item.error("give exactly one of edges, adjacency, shape and file.")
    if spec.shape:
        size, pairs = _shape(spec, item)
        order = _in_order(size, listed)
        edges = tuple(Edge(order[a], order[b]) for a, b in pairs)
        return dict.fromkeys(order, item), Graph(edges=edges, directed=spec.directed), ()
    if spec.size or spec.rows or spec.columns:
        raise item.error("size, rows and columns belong to a shape. Remove them.")
    if inline:
        reading = Reading([], [_pair(edge) for edge in inline.sequence()])
    elif matrix:
        reading = _adjacency(matrix, spec.directed, listed)
    else:
        reading = read_graph_file(folder / str(spec.file), spec.directed)
    mentions = {parse.agent_name(name): name for name in reading.names}
    edges = _edges(reading.edges, mentions, spec.directed)
    if not edges:
        raise item.error("there are no edges. Add one, as in [a, b].")
    if len(mentions) > MAX_AGENTS or len(edges) > MAX_EDGES:
        raise _too_large(item)
    _require_connected(mentions, edges, item)
    how = Derived(f"graph.{'adjacency' if matrix else 'file'}", reading.kind, reading.choices, ())
    return mentions, Graph(edges=edges, directed=spec.directed), (how,) if reading.choices else ()


def _in_order(size: int, listed: list[str]) -> list[str]:
    order = [f"agent_{i + 1}" for i in range(size)]
    return listed if len(listed) == size and set(listed) != set(order) else order


def _adjacency(item: Item, directed: bool, listed: list[str]) -> Reading:
    """A list of rows, or text. To YAML, MATLAB's [0 1; 1 0] is a list of such texts."""
    parts = item.value if isinstance(item.value, list) else [item]
    if any(isinstance(part.value, list) for part in parts):
        rows = [
            [replace(cell, value=word) for cell in part.sequence() for word in _words(cell)]
            for part in parts
        ]
    else:
        texts = [part.text() for part in parts]
        text = (
            f"[{','.join(texts)}]"
            if ";" in "".join(texts) and item not in parts
            else "\n".join(texts)
        )
        rows = read_table(text, item.source, item.line).rows
    if not trimmed(rows) or not (reading := read_matrix(rows, directed, surely=True)):
        raise item.error("it is empty. Write a list of rows, as in [[0, 1], [1, 0]].")
    order = _in_order(len(reading.names), listed)
    if reading.names[0].value == "1" and order is listed:  # it has no labels of its own
        labels = [replace(item, value=name) for name in order]
        return read_matrix([labels, *rows], directed, surely=True) or reading
    return reading


def _words(cell: Item) -> list[str]:
    return [""] if cell.value is None else cell.text().split() or [""]


def _too_large(item: Item) -> Exception:
    return item.error(f"more than {MAX_AGENTS:,} agents or {MAX_EDGES:,} edges. Use fewer.")


def _pair(edge: Item) -> list[Item]:
    return edge.value if isinstance(edge.value, list) and edge.value else [edge]


def _edges(rows: list[list[Item]], mentions: dict[str, Item], directed: bool) -> tuple[Edge, ...]:
    edges: dict[Hashable, Edge] = {}
    for row in rows:
        if len(row) not in (2, 3):
            raise row[0].error(f"an edge has {len(row)} items. Write a, b or a, b, weight.")
        a, b = (parse.agent_name(end) for end in row[:2])
        if a == b:
            raise row[0].error(f"{a} is joined to itself. Remove this self-loop.")
        mentions.setdefault(a, row[0])
        mentions.setdefault(b, row[1])
        weight = parse.number(row[2], 1e-6, 1e6) if len(row) == 3 else 1.0
        earlier = edges.setdefault(
            (a, b) if directed else frozenset((a, b)), Edge(a, b, weight)
        ).weight
        if earlier != weight:
            raise row[0].error(f"{a} to {b} has the weights {earlier:g} and {weight:g}. Keep one.")
    return tuple(edges.values())


def _require_connected(names: Iterable[str], edges: tuple[Edge, ...], item: Item) -> None:
    # Every agent process runs this, and NetworkX would add a third to its memory.
    neighbours: dict[str, list[str]] = {name: [] for name in names}
    for edge in edges:
        neighbours[edge.a].append(edge.b)
        neighbours[edge.b].append(edge.a)
    frontier = [edges[-1].a]
    while frontier:
        frontier += neighbours.pop(frontier.pop(), [])
    if neighbours:
        raise item.error(
            f"the graph is disconnected: {listing(neighbours)} cannot reach {edges[-1].a}. "
            "Add an edge between the parts."
        )


def _shape(spec: Graph, item: Item) -> tuple[int, list[tuple[int, int]]]:
    import networkx

    size = spec.size
    rows = spec.rows
    if spec.shape == "grid" and rows and spec.columns and not size:
        size = rows * spec.columns
    elif rows or spec.columns or not size:
        raise item.error("give the shape a size, or a grid both rows and columns.")
    if size < 2:
        raise item.error("a group needs two agents. Add a row.")
    if size > MAX_AGENTS or (spec.shape == "complete" and math.comb(size, 2) > MAX_EDGES):
        raise _too_large(item)
    if spec.shape == "grid":
        rows = rows or max(n for n in range(1, math.isqrt(size) + 1) if size % n == 0)
        grid = networkx.grid_2d_graph(rows, size // rows)
        graph = networkx.convert_node_labels_to_integers(grid)
    else:
        kind = "cycle" if spec.shape == "ring" else spec.shape
        graph = getattr(networkx, f"{kind}_graph")(range(size))
    edges = list(graph.edges)
    if spec.directed and spec.shape == "complete":
        return size, edges + [(b, a) for a, b in edges]
    if spec.directed and spec.shape == "ring":  # the others lead away from the first agent
        return size, [(a, (a + 1) % size) for a in range(size)]
    return size, edges
