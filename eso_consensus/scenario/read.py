"""From a file or a dict to the scenario as it is written."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from . import parse
from .errors import ScenarioError, suggest
from .graph.section import read_graph
from .schema import VERSION, AgentSection, HardwareSection, PlantSection, ScenarioFile
from .sections import keys
from .text import read_text
from .tree import Item, join, merge, override, read_tree, tree_of

Source = str | os.PathLike[str] | Mapping[str, Any]


def shipped_scenarios() -> dict[str, Path]:
    """The scenarios in config/, in a checkout or under the prefix that holds the package."""
    package = Path(__file__).resolve().parents[1]
    folders = [package.parent / "config"] if (package.parent / "package.xml").exists() else []
    folders += [parent / "share" / package.name / "config" for parent in package.parents]
    folder = next((folder for folder in folders if folder.is_dir()), None)
    paths = sorted(folder.rglob("*.yaml")) if folder else []
    return {path.relative_to(str(folder)).with_suffix("").as_posix(): path for path in paths}


def find_scenario(source: str | os.PathLike[str]) -> Path:
    """A path as it is, or else the shipped scenario of that name."""
    if os.path.exists(source) and not os.path.isdir(source):
        return Path(source)
    shipped = shipped_scenarios()
    name = str(source).removesuffix(".yaml")
    if name not in shipped:
        mend = suggest(name, shipped)
        raise ScenarioError(f"{source}: no such file or shipped scenario. {mend}")
    return shipped[name]


class Document(NamedTuple):
    """A scenario's tree, whether it came from a file or from a dict."""

    root: Item
    folder: Path  # of its graph file
    real_folder: Path  # the same with a link to the file followed, for its classes and URDFs
    name: str  # unless it gives one


def open_scenario(source: Source) -> Document:
    if isinstance(source, Mapping):
        return Document(tree_of(source, "dict"), Path(), Path.cwd(), "scenario")
    if not isinstance(source, str | os.PathLike):
        kind = type(source).__name__
        raise ScenarioError(f"a {kind} is no scenario. Give a path, a shipped name or a dict.")
    path = find_scenario(source)
    root = read_tree(read_text(path), str(path))
    return Document(root, path.parent, path.resolve().parent, path.stem)


def read_scenario(
    document: Document, overrides: Iterable[str], hardware: type[HardwareSection]
) -> tuple[ScenarioFile, Item]:
    """Return the scenario with its omissions, and the tree in which to `locate` its keys."""
    root = document.root
    for assignment in overrides:
        root = override(root, assignment)
    scenario, agents = _read(root, document.folder, hardware)
    scenario = replace(scenario, name=scenario.name or document.name)
    return scenario, replace(root, value={**root.mapping(), "agents": agents})


def locate(item: Item, key: str) -> Item:
    """The item at `key` or, if the file omits it, the nearest section above it."""
    for name in filter(None, key.split(".")):
        item = item.get(name) or replace(item, value=None, key=join(item.key, name))
    return item


def _read(root: Item, folder: Path, hardware: type[HardwareSection]) -> tuple[ScenarioFile, Item]:
    """Return the scenario as written, and its `agents` with the defaults merged in."""
    if (version := root.get("version")) and (parse.as_number(version.text()) or 0) > VERSION:
        raise version.error(f"this release reads up to version {VERSION}. Upgrade eso_consensus.")
    parser = parse.Parser(root.get("channels") is not None, hardware)
    scenario = parser.section(ScenarioFile, root.without("graph", "defaults", "agents"))
    section = root.get("graph")
    if section is None:
        raise root.error("graph is missing. Add one, as in graph: {shape: ring, size: 5}.")
    roster = locate(root, "agents")
    listed: dict[str, Item] = {}
    for label, item in roster.mapping().items():
        name = parse.agent_name(replace(item, value=label))  # both 1 and agent_1 may stand there
        listed[name] = merge(listed[name], item) if name in listed else item
    mentions, graph, choices = read_graph(section, folder, list(listed))
    for name, item in listed.items():
        if name not in mentions:
            raise item.error(f"unknown agent: it is not in the graph. {suggest(name, mentions)}")
    # A list of most of the agents is meant to be whole, so a name beyond it is a slip.
    if 2 * len(listed) > len(mentions) and not section.get("shape"):
        for name in mentions.keys() - listed.keys():
            mend = f"{suggest(name, listed)} If it is right, add `{name}: {{}}` under agents."
            raise mentions[name].error(f"unknown agent {name}. {mend}")
    defaults = locate(root, "defaults")
    items = {
        name: _with_defaults(defaults, listed[name], hardware) if name in listed else defaults
        for name in (listed if len(listed) == len(mentions) else mentions)
    }
    with_channels = parse.Parser(True, hardware)
    specs = {
        name: (with_channels if item.get("channels") else parser).section(AgentSection, item)
        for name, item in items.items()
    }
    scenario = replace(scenario, graph=graph, agents=specs, derived=choices)
    return scenario, replace(roster, value=items)


def _keeping(item: Item, path: list[str], keys: set[str]) -> Item:
    """`item`, with only these keys in the section at `path`."""
    if not path:
        return item.without(*(item.mapping().keys() - keys))
    inner = _keeping(item.mapping()[path[0]], path[1:], keys)
    return replace(item, value={**item.mapping(), path[0]: inner})


def _with_defaults(defaults: Item, own: Item, hardware: type[HardwareSection]) -> Item:
    """An agent's own choice of plant, hardware or class drops the defaults of the other."""
    own = own.without()
    for chosen, other in ("plant", "hardware"), ("hardware", "plant"):
        if own.get(chosen):
            defaults = defaults.without(other)
    plant_keys = keys(PlantSection).keys() - {"initial_state", "kicks"}
    for section, class_key, general_keys in [
        ("plant", "model", plant_keys),
        ("hardware.stand_in", "model", plant_keys | {"jitter", "dropout"}),
        ("hardware", "interface", set(keys(hardware))),
    ]:
        classes = [locate(item, f"{section}.{class_key}").value for item in (own, defaults)]
        if all(classes) and len({parse.class_name(str(name)) for name in classes}) > 1:
            defaults = _keeping(defaults, section.split("."), general_keys)
    return merge(defaults.without(), own)
