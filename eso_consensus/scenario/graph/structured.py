"""Formats with a syntax of their own, by way of a NetworkX graph."""

import io
import json
import re
from collections.abc import Callable
from typing import Any

from ..errors import ScenarioError, listing
from ..parse import agent_name, as_number
from ..tree import Item
from .cells import Reading
from .pajek import parse_pajek

EXPORT = "Export it as a CSV edge list or as GraphML."
LISTS = "a NetworkX edge list", "an adjacency list"  # these do not say whether they are directed
LABELLED = "GML", "Pajek"  # these name an agent by its label, and not by its id
_GML_KEY = re.compile(r'(?i)"[^"]*"|\b(graph|directed|node|id|label|edge|source|target|weight)\b')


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


def _adjacency_list(networkx: Any, text: str) -> Any:
    lines = filter(str.strip, text.split("\n"))
    return networkx.parse_adjlist(lines, create_using=networkx.DiGraph)


def _gml(networkx: Any, text: str) -> Any:
    """NetworkX wants ASCII, keys in lower case, and a declaration for edges that repeat."""
    text = text.replace("\N{NO-BREAK SPACE}", " ").encode("ascii", "xmlcharrefreplace").decode()
    text = _GML_KEY.sub(lambda match: match[0].lower() if match[1] else match[0], text)
    text = re.sub(r"(?m)^ *graph\s*\[", "graph [ multigraph 1 ", text, count=1)
    return networkx.parse_gml(text, label="id")


def _graphml(networkx: Any, text: str) -> Any:
    """NetworkX refuses a boolean with spaces around it."""
    text = ">".join(part.lstrip() for part in text.split(">"))
    text = "</".join(part.rstrip() for part in text.split("</"))
    return networkx.parse_graphml(text)


def _node_link(networkx: Any, text: str) -> Any:
    data = json.loads(text)
    if "nodes" not in data or not {"edges", "links"} & {*data}:
        raise ValueError("it has no nodes with edges or links")
    edges = data.get("edges", data.get("links"))  # NetworkX has renamed the key
    return networkx.node_link_graph(data | {"edges": edges, "links": edges})


READERS: dict[str, Callable[[Any, str], Any]] = {
    "GraphML": _graphml,
    "GEXF": lambda networkx, text: networkx.read_gexf(io.BytesIO(text.encode())),
    "GML": _gml,
    "Pajek": lambda networkx, text: parse_pajek(text),
    "node-link JSON": _node_link,
    "a NetworkX edge list": _edge_list,
    "an adjacency list": _adjacency_list,
}


def _unfit(names: dict[Any, str]) -> str | None:
    """The first name that ROS cannot take, or that two nodes share."""
    taken = set()
    for text in names.values():
        try:
            name = agent_name(Item(text, "", 0, ""))
        except ScenarioError:
            return text
        if name in taken:
            return text
        taken.add(name)
    return None


def _names(graph: Any, kind: str) -> tuple[dict[Any, str], str]:
    """Each node's name, and a note if that is not what the file calls it."""
    ids = {node: str(node) for node in graph}
    labels = ids
    if kind in LABELLED:
        labels = {
            node: str(label) for node, label in graph.nodes(data="label") if label is not None
        }
        labels = ids | labels
    unfit = _unfit(labels)
    if unfit is None or kind in LISTS:
        return labels, ""
    cause = f"ROS cannot take {unfit[:40]!r} as one agent's name"
    if _unfit(ids) is None:
        return ids, f"{cause}, so the labels give way to the ids"
    numbers = {node: str(i + 1) for i, node in enumerate(graph)}
    return numbers, f"{cause}, so the agents are numbered in the file's order"


def read_structured(kind: str, text: str, source: str, directed: bool) -> Reading:
    import networkx

    if "<!ENTITY" in text:
        raise ScenarioError(f"{source}: XML entities are not read. Remove the DOCTYPE.")
    try:
        graph = READERS[kind](networkx, text.strip())
        default = graph.graph.get("edge_default", {}).get("weight", 1) if graph.graph else 1
    except Exception as error:  # the readers raise many kinds
        raise ScenarioError(f"{source}: not {kind} ({str(error)[:200]}). {EXPORT}") from None

    names, renaming = _names(graph, kind)
    needs_reverses = graph.is_directed() and not directed and kind not in LISTS
    edges = []
    numeric_keys = set()
    for a, b, data in graph.edges(data=True):
        where = f"edge {names[a]} to {names[b]}"
        cells = names[a], names[b], str(data.get("weight", default))
        edges.append([Item(cell, source, 0, where) for cell in cells])
        numeric_keys |= {str(key) for key, v in data.items() if as_number(str(v)) is not None}
        if needs_reverses and not graph.has_edge(b, a):
            raise edges[-1][0].error("it has no reverse. Add that, or set graph.directed: true.")

    agents = [Item(name, source, 0, "node") for name in names.values()]
    reading = Reading(agents, edges, kind, renaming)
    if directed and not graph.is_directed():
        edges += [[b, a, weight] for a, b, weight in edges]
        reading = reading.noting("it is undirected, so each edge goes both ways")
    if ignored := numeric_keys - {"weight", "id"}:
        reading = reading.noting(f"only `weight` counts, and not {listing(sorted(ignored))}")
    return reading
