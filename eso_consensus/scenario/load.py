"""From a file to a complete scenario."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..design.spectrum import spectrum
from . import parse
from .build import coupling_arrays
from .consistency import require_consistent
from .derive_agent import complete_agent
from .derive_protocol import complete_duration, complete_protocol, default_rate
from .errors import BadKeyError, ScenarioError, suggest
from .graphs import read_graph
from .notes import Notes
from .schema import VERSION, AgentSpec, PlantSpec, Scenario
from .starts import with_random_starts
from .text import read_text
from .tree import Item, join, merge, override, read_tree


def shipped_scenarios() -> dict[str, Path]:
    """The scenarios in config/, in a checkout or under the prefix that holds the package."""
    package = Path(__file__).resolve().parents[1]
    folders = [package.parent / "config"] * (package.parent / "package.xml").exists()
    folders += [parent / "share" / package.name / "config" for parent in package.parents]
    folder = next((folder for folder in folders if folder.is_dir()), None)
    paths = sorted(folder.rglob("*.yaml")) if folder else []
    return {path.relative_to(str(folder)).with_suffix("").as_posix(): path for path in paths}


def load_scenario(source: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Scenario:
    """Read a scenario from a path or a shipped name, check it, and derive what it omits.

    Each override is a `dotted.key=value`. Bad input raises `ScenarioError`.
    """
    return load(source, overrides, try_plants=True)


def load(source: str | os.PathLike[str], overrides: Iterable[str], try_plants: bool) -> Scenario:
    """Without `try_plants`, a scenario that omits nothing loads with no plant imported."""
    path = Path(source)
    if not os.path.exists(path) or os.path.isdir(path):
        shipped, name = shipped_scenarios(), str(source).removesuffix(".yaml")
        if name not in shipped:
            raise ScenarioError(
                f"{source}: no such file or shipped scenario. {suggest(name, shipped)}"
            )
        path = shipped[name]
    root = read_tree(read_text(path), str(path))
    for assignment in overrides:
        root = override(root, assignment)
    scenario, agents = _read(root, path)
    try:
        with np.errstate(all="ignore"):
            return _complete(scenario, path.resolve().parent, try_plants)
    except BadKeyError as error:
        tree = replace(root, value={**root.mapping(), "agents": agents})
        raise _locate(tree, error.key).error(str(error)) from None


def _locate(item: Item, key: str) -> Item:
    """The item at `key` or, if the file omits it, the nearest section above it."""
    for name in filter(None, key.split(".")):
        item = item.get(name) or replace(item, value=None, key=join(item.key, name))
    return item


def _read(root: Item, path: Path) -> tuple[Scenario, Item]:
    """Return the scenario as written, and its `agents` with the defaults merged in."""
    if (version := root.get("version")) and (parse.as_number(version.text()) or 0) > VERSION:
        raise version.error(f"this release reads up to version {VERSION}. Upgrade eso_consensus.")
    parser = parse.Parser()
    scenario = parser.section(Scenario, root.without("graph", "defaults", "agents"))
    section = root.get("graph")
    if section is None:
        raise root.error("graph is missing. Add one, as in graph: {shape: ring, size: 5}.")
    roster = _locate(root, "agents")
    listed = roster.mapping()
    for name, item in listed.items():
        parse.name(replace(item, value=name))
    places, graph = read_graph(section, path.parent, list(listed))
    for name, item in listed.items():
        if name not in places:
            raise item.error(f"unknown agent: it is not in the graph. {suggest(name, places)}")
    # A list of most of the agents is meant to be whole, so a name beyond it is a slip.
    if 2 * len(listed) > len(places) and not section.get("shape"):
        for name in places.keys() - listed.keys():
            mend = f"{suggest(name, listed)} If it is right, add `{name}: {{}}` under agents."
            raise places[name].error(f"unknown agent {name}. {mend}")
    defaults = _locate(root, "defaults")
    items = {
        name: _with_defaults(defaults, listed[name]) if name in listed else defaults
        for name in (listed if len(listed) == len(places) else places)
    }
    specs = {name: parser.section(AgentSpec, item) for name, item in items.items()}
    scenario = replace(scenario, graph=graph, agents=specs, name=scenario.name or path.stem)
    return scenario, replace(roster, value=items)


def _with_defaults(defaults: Item, own: Item) -> Item:
    """An agent's own choice of plant, hardware or model drops the defaults of the other."""
    own = own.without()
    for chosen, other in ("plant", "hardware"), ("hardware", "plant"):
        if own.get(chosen):
            defaults = defaults.without(other)
    plant, model = defaults.get("plant"), _locate(own, "plant.model").value
    if plant and model and _locate(plant, "model").value not in (None, model):
        general = parse.keys(PlantSpec).keys() - {"initial_state", "kicks"}
        plant = plant.without(*(plant.mapping().keys() - general))
        defaults = replace(defaults, value={**defaults.mapping(), "plant": plant})
    return merge(defaults.without(), own)


def _complete(scenario: Scenario, folder: Path, try_plants: bool) -> Scenario:
    notes, specs = Notes(), scenario.agents.values()
    require_consistent(scenario)
    real = scenario.faults or scenario.bridge or any(spec.hardware for spec in specs)
    reason = "hardware, faults and bridges need real time; all else runs in lockstep"
    timing = notes.fill(scenario.timing, "timing", "real_time" if real else "lockstep", reason)
    custom = any(spec.plant and ":" in spec.plant.model for spec in specs)
    folders = scenario.python_path or (".",) * custom
    scenario = replace(
        scenario,
        timing=timing,  # type: ignore[arg-type]
        python_path=tuple(os.path.normpath(folder / item) for item in folders),
        spectrum=spectrum(*coupling_arrays(scenario)),
    )
    unstarted = [n for n, s in scenario.agents.items() if s.plant and s.plant.initial_state is None]
    try_plants = try_plants or bool(unstarted) or scenario.protocol.state_bound is None
    rate, agents, sizes = default_rate(scenario), {}, {}
    for name, spec in scenario.agents.items():
        try:
            done = complete_agent(name, spec, rate, scenario.python_path, notes, try_plants)
        except BadKeyError as error:
            raise BadKeyError(f"agents.{name}.{error.key}", str(error)) from None
        agents[name], sizes[name] = done
    for name in unstarted:
        notes.fill(None, "plant.initial_state", "random", "from seed, within start_range", name)
    scenario = with_random_starts(
        replace(scenario, agents=agents), {n: sizes[n] for n in unstarted}
    )
    scenario = replace(scenario, protocol=complete_protocol(scenario, notes))
    return replace(scenario, duration=complete_duration(scenario, notes), derived=notes.entries())
