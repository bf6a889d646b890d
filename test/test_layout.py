"""Who may know what, within the package."""

import ast
import re
import sys

import networkx
from helpers import ROOT

PACKAGE = ROOT / "eso_consensus"
LAYERS = ["core", "arrays", "stop", "output", "user_code", "links", "scenario", "plants", "safety"]
LAYERS += ["robots", "drivers", "agent", "design", "load", "report", "sim", "ros", "cli"]


def modules():
    """Each module's path within the package, and its syntax tree."""
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield path.relative_to(PACKAGE).with_suffix("").parts, tree


def test_imports_point_down_and_only_ros_knows_ros():
    for parts, tree in modules():
        for node in ast.walk(tree) if parts[0] in LAYERS else ():
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and node.module:
                assert LAYERS.index(node.module.split(".")[0]) < LAYERS.index(parts[0]), parts
            if isinstance(node, ast.Import | ast.ImportFrom) and parts[0] != "ros":
                assert not re.search("rclpy|_msgs", ast.unparse(node)), parts
    assert {parts[0] for parts, _ in modules()} == {*LAYERS, "__init__", "__main__"}


def test_the_core_needs_only_numpy():
    for parts, tree in modules():
        for node in ast.walk(tree) if parts[0] == "core" else ():
            if isinstance(node, ast.Import | ast.ImportFrom) and getattr(node, "level", 0) != 1:
                name = getattr(node, "module", None) or node.names[0].name
                assert name.split(".")[0] in {"numpy", *sys.stdlib_module_names}, parts


def test_no_modules_import_each_other_in_a_circle():
    graph = networkx.DiGraph()
    for parts, tree in modules():
        importer = tuple(part for part in parts if part != "__init__")
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level and node.module:
                graph.add_edge(importer, (*parts[: -node.level], *node.module.split(".")))
    assert len(graph) > 200 and list(networkx.simple_cycles(graph)) == []


def names_of_kinds():
    """Each shipped kind's name, class, folder, own keys and message types."""
    from eso_consensus.robots.kinds import KINDS, HardwareKeys
    from eso_consensus.scenario.schema import HardwareSection
    from eso_consensus.scenario.sections import keys

    own_keys = keys(HardwareKeys).keys() - keys(HardwareSection).keys()
    folders = {kind.__module__.split(".")[2] for kind in KINDS.values()}
    classes = {kind.__name__ for kind in KINDS.values()}
    types = {name for kind in KINDS.values() for name in kind.shipped_parts.messages.state_types}
    return {*KINDS}, folders, classes | types | {"mobile"}, own_keys


def mentions_of_kinds(tree):
    """Code that could tell one kind from another. Sentences for people do not count."""
    kinds, folders, identifiers, own_keys = names_of_kinds()
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and node.value in kinds | identifiers | own_keys:
            yield node.value
        elif isinstance(node, ast.Attribute) and node.attr in identifiers | own_keys:
            yield node.attr
        elif isinstance(node, ast.Name | ast.alias) and ast.unparse(node) in identifiers:
            yield ast.unparse(node)
        elif isinstance(node, ast.ImportFrom):
            path = {*(node.module or "").split("."), *(alias.name for alias in node.names)}
            yield from path & folders


def test_no_module_outside_robots_and_drivers_names_a_kind_of_robot():
    found = {parts: set(mentions_of_kinds(tree)) for parts, tree in modules()}
    assert {parts[0] for parts, names in found.items() if names} == {"robots", "drivers"}
    assert {"effort", "Holonomic", "ground"} <= found["robots", "kinds"]


def test_only_the_table_of_kinds_imports_a_kinds_folder():
    folders = names_of_kinds()[1]
    for parts, tree in modules():
        if parts[0] == "robots" and parts[1] != "kinds":
            assert not (set(mentions_of_kinds(tree)) & folders), parts


def test_only_loading_asks_for_a_files_version():
    asking = {
        parts
        for parts, tree in modules()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr == "version"
    }
    assert asking == {("design", "upgrade"), ("design", "complete")}
