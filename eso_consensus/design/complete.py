"""From the file as written to the resolved scenario, in the order of the values' dependence."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from ..robots.design import starting_at
from ..scenario.consistency import REAL_TIME, needs_real_time, require_consistent
from ..scenario.coupling import require_working_coupling
from ..scenario.derived import Notes
from ..scenario.encoder import with_encoder
from ..scenario.errors import BadKeyError
from ..scenario.hearing import heard, is_one_way, require_leader
from ..scenario.resolved import Group, Scenario, resolved
from ..scenario.schema import ScenarioFile
from ..scenario.topology import weighted_graph
from .agent import complete_agent
from .company import require_clearance, with_clearance, with_hearing
from .duration import complete_duration
from .gains import bearable_gain, coupling_gain
from .hardware import design_of, prepared_hardware
from .line import with_line
from .period import usable_rates
from .progress import with_paths
from .protocol import with_protocol
from .rates import USUAL_RATE, Rates
from .room import require_common_pose, require_obstacles
from .spectrum import spectrum
from .starts import with_random_starts, with_start_range, with_starts_on_the_path
from .upgrade import upgrade, upgrade_warm_ups
from .wiring import require_own_wiring

F = TypeVar("F", bound=ScenarioFile)


def complete(file: ScenarioFile, folder: Path, try_plants: bool) -> Scenario:
    """`folder` holds the file. Without `try_plants`, a complete file imports no plant."""
    notes = Notes()
    file = with_paths(file, folder)
    require_consistent(file)
    file = _with_timing(file, notes)
    file = _with_python_path(file, folder)
    file = _with_key_path(file, folder)
    require_working_coupling(file)
    file = with_encoder(file)
    file = _with_robots(file, folder, notes)
    require_own_wiring(file)
    file = upgrade(file)
    file = with_start_range(file, notes)
    file = with_hearing(file, notes)
    file = with_line(file, notes)
    file = with_clearance(file, notes)
    gain_is_given = file.protocol.gain is not None
    file, reason = _with_gain(file)

    rates = usable_rates(file, gain_is_given)
    file = upgrade_warm_ups(
        file, partial(_with_agents, notes=Notes(), try_plants=False, rates=rates)
    )
    group = _with_agents(file, notes, try_plants, rates)
    if not gain_is_given:
        group = _with_bearable_gain(group, reason, notes)
    # The first release opened a file with no common pose, so it must still open.
    if file.version > 1 and not file.follows_paths:
        require_common_pose(group)
    require_clearance(group)
    require_obstacles(group)

    scenario = with_protocol(group, notes)
    duration = complete_duration(scenario, file.duration, notes)
    return replace(scenario, duration=duration, derived=file.derived + notes.entries())


@contextmanager
def _under_agent(name: str) -> Iterator[None]:
    """An agent's rules name their keys from its own section."""
    try:
        yield
    except BadKeyError as error:
        raise BadKeyError(f"agents.{name}.{error.key}", str(error)) from None


def _with_timing(file: ScenarioFile, notes: Notes) -> ScenarioFile:
    if needs_real_time(file):
        reason = f"any of these needs it: {REAL_TIME}"
        return replace(file, timing=notes.fill(file.timing, "timing", "real_time", reason))
    reason = "nothing in this scenario needs real time"
    return replace(file, timing=notes.fill(file.timing, "timing", "lockstep", reason))


def _with_python_path(file: ScenarioFile, folder: Path) -> ScenarioFile:
    """A user's classes are looked for beside the file, unless it says where."""
    names = [file.protocol.coupling.law]
    names += [file.protocol.encoder.model] if file.protocol.encoder else []
    names += [agent.simulated.model for agent in file.agents.values() if agent.simulated.model]
    hardware = [agent.hardware for agent in file.agents.values() if agent.hardware]
    names += [section.interface for section in hardware if section.interface]
    folders = file.python_path or ((".",) if any(":" in name for name in names) else ())
    return replace(file, python_path=tuple(os.path.normpath(folder / item) for item in folders))


def _with_key_path(file: ScenarioFile, folder: Path) -> ScenarioFile:
    if not (file.bridge and file.bridge.signed):
        return file
    path = os.path.normpath(folder / os.path.expanduser(str(file.bridge.key_file)))
    return replace(file, bridge=replace(file.bridge, key_file=path))


def _with_robots(file: ScenarioFile, folder: Path, notes: Notes) -> ScenarioFile:
    agents = dict(file.agents)
    for name, agent in file.agents.items():
        if (agent.plant is None) == (agent.hardware is None):
            problem = "give exactly one of plant and hardware, here or under defaults."
            raise BadKeyError(f"agents.{name}", problem)
        if agent.hardware:
            with _under_agent(name):
                hardware = prepared_hardware(file, name, folder, partial(notes.fill, agent=name))
            agents[name] = replace(agent, hardware=hardware)
    return replace(file, agents=agents)


def _at_gain(file: F, gain: float) -> F:
    directed = is_one_way(file)
    depth = require_leader(file) if directed else 0
    graph = replace(spectrum(*weighted_graph(file, gain), directed), depth=depth)
    return replace(file, protocol=replace(file.protocol, gain=gain), spectrum=graph)


def _with_gain(file: ScenarioFile) -> tuple[ScenarioFile, str]:
    """The file's gain, or the one that the graph asks for and the reason for that."""
    if file.protocol.gain:
        return _at_gain(file, file.protocol.gain), ""
    at_one = _at_gain(file, 1.0)
    gain, reason = coupling_gain(file, at_one.spectrum, USUAL_RATE)
    return (at_one if gain == 1 else _at_gain(file, gain)), reason


def _with_bearable_gain(group: Group, reason: str, notes: Notes) -> Group:
    """The agents may need a lower gain than the graph asks for."""
    if gain := bearable_gain(group):
        group = _at_gain(group, gain)
        reason = "what the agents' rates and loops bear, with a margin"
    if reason:
        notes.fill(None, "protocol.gain", group.protocol.gain, reason)
    return group


def _with_agents(file: ScenarioFile, notes: Notes, try_plants: bool, rates: Rates) -> Group:
    linked = heard(file)
    agents = {}
    unstarted = {}  # the number of states of each
    for name, section in file.agents.items():
        needs_start = not section.simulated.initial_state
        try_plant = try_plants or needs_start or file.protocol.state_bound is None
        with _under_agent(name):
            agents[name], size = complete_agent(file, name, linked[name], rates, notes, try_plant)
        if needs_start:
            unstarted[name] = size
    if file.path and unstarted:
        return with_starts_on_the_path(resolved(Group, file, agents=agents), unstarted, notes)
    for name in list(unstarted):
        key = "plant.initial_state" if agents[name].plant else "hardware.stand_in.initial_state"
        if agents[name].hardware and (usual := design_of(file, name).usual_start()):
            agents[name] = starting_at(agents[name], notes.fill(None, key, *usual, agent=name))
            del unstarted[name]
        else:
            notes.fill(None, key, "random", "from seed, within start_range", name)
    return with_random_starts(resolved(Group, file, agents=agents), unstarted)
