"""Pajek files. NetworkX's reader misreads lists of neighbours, and all sections but the first."""

import re
from typing import Any

from ..parse import as_number
from ..schema import MAX_AGENTS

DIRECTED = "*arcs", "*arcslist", "*matrix"
UNDIRECTED = "*edges", "*edgeslist"

Edges = list[tuple[str, str, dict[str, str]]]
Lines = list[list[str]]


def _sections(text: str) -> list[tuple[list[str], Lines]]:
    """Each heading, such as *Edges, with the lines below it. All are cut into words."""
    sections: list[tuple[list[str], Lines]] = []
    for line in text.split("\n"):
        words = [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]
        if words and words[0].startswith("*"):
            sections.append(([word.lower() for word in words], []))
        elif words and sections and not words[0].startswith("%"):
            sections[-1][1].append(words)
    return sections


def _weight(words: list[str]) -> dict[str, str]:
    """The word after an edge's ends, unless it begins the settings for drawing it."""
    return {"weight": words[2]} if len(words) > 2 and as_number(words[2]) is not None else {}


def _matrix_edges(lines: Lines, vertices: int) -> Edges:
    """In a network of two modes, the rows are the first vertices and the columns the others."""
    edges = []
    for row, words in enumerate(lines, 1):
        if len(words) not in (vertices, vertices - len(lines)):
            raise ValueError(f"row {row} of its matrix has {len(words)} entries, not {vertices}")
        for column, word in enumerate(words, 1 + vertices - len(words)):
            if float(word):
                edges.append((str(row), str(column), {"weight": word}))
                if len(words) < vertices:
                    edges.append((str(column), str(row), {"weight": word}))
    return edges


def _edges(section: str, lines: Lines, vertices: int) -> Edges:
    if section == "*matrix":
        return _matrix_edges(lines, vertices)
    if section.endswith("list"):
        return [(words[0], other, {}) for words in lines for other in words[1:]]
    return [(words[0], words[1], _weight(words)) for words in lines if len(words) > 1]


def parse_pajek(text: str) -> Any:
    """A NetworkX graph, which is directed if the file has any arcs."""
    import networkx

    labels: dict[str, str] = {}
    arcs: Edges = []
    edges: Edges = []
    for (section, *sizes), lines in _sections(text):
        if section == "*vertices" and not labels:  # a partition repeats this heading
            if (count := int(sizes[0])) > MAX_AGENTS:
                raise ValueError(f"it has more than {MAX_AGENTS:,} vertices")
            labels = {words[0]: words[1] for words in lines if len(words) > 1}
            if len(labels) < count:  # the vertices need not be listed
                labels = {str(i + 1): str(i + 1) for i in range(count)} | labels
        elif section in DIRECTED:
            arcs += _edges(section, lines, len(labels))
        elif section in UNDIRECTED:
            edges += _edges(section, lines, len(labels))

    graph = networkx.MultiDiGraph() if arcs else networkx.MultiGraph()
    graph.add_nodes_from((node, {"label": label}) for node, label in labels.items())
    if arcs:
        edges += [(b, a, data) for a, b, data in edges]
    # An edge may name its ends by their labels.
    nodes = {label: node for node, label in labels.items() if label not in labels}
    graph.add_edges_from((nodes.get(a, a), nodes.get(b, b), data) for a, b, data in arcs + edges)
    return graph
