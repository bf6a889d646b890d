"""From the file as written to the resolved scenario, in the order of the values' dependence."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..assembly.topology import weighted_graph
from ..robots.design import starting_at
from ..scenario.consistency import REAL_TIME, needs_real_time, require_consistent
from ..scenario.errors import BadKeyError
from ..scenario.hearing import heard, is_one_way, require_leader
from ..scenario.resolved import Group, Scenario, resolved
from ..scenario.schema import ScenarioFile, Spectrum
from .agent import complete_agent
from .coupling import require_working_coupling
from .duration import complete_duration
from .gains import coupling_gain
from .hardware import design_of, prepared_hardware
from .line import with_line
from .notes import Notes
from .protocol import default_rate, with_protocol
from .rates import USUAL_RATE
from .room import require_clearance, require_common_pose, require_obstacles
from .spectrum import spectrum
from .starts import with_random_starts
from .upgrade import upgrade
from .wiring import require_own_wiring


def complete(file: ScenarioFile, folder: Path, try_plants: bool) -> Scenario:
    """`folder` holds the file. Without `try_plants`, a complete file imports no plant."""
    notes = Notes()
    require_consistent(file)
    file = _with_timing(file, notes)
    file = _with_python_path(file, folder)
    require_working_coupling(file)
    file = _with_robots(file, folder, notes)
    require_own_wiring(file)
    file = upgrade(file)
    file = with_line(file, notes)
    file = _with_gain(file, notes)

    group = _with_agents(file, notes, try_plants)
    if file.rules.common_pose:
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
    names += [agent.simulated.model for agent in file.agents.values() if agent.simulated.model]
    hardware = [agent.hardware for agent in file.agents.values() if agent.hardware]
    names += [section.interface for section in hardware if section.interface]
    folders = file.python_path or ((".",) if any(":" in name for name in names) else ())
    return replace(file, python_path=tuple(os.path.normpath(folder / item) for item in folders))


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


def _with_gain(file: ScenarioFile, notes: Notes) -> ScenarioFile:
    directed = is_one_way(file)
    depth = require_leader(file) if directed else 0

    def spectrum_at(gain: float) -> Spectrum:
        return replace(spectrum(*weighted_graph(file, gain), directed), depth=depth)

    first_gain = file.protocol.gain or 1.0
    graph = spectrum_at(first_gain)
    gain = coupling_gain(file, graph, USUAL_RATE, notes)
    if gain != first_gain:
        graph = spectrum_at(gain)
    return replace(file, protocol=replace(file.protocol, gain=gain), spectrum=graph)


def _with_agents(file: ScenarioFile, notes: Notes, try_plants: bool) -> Group:
    usual_rate = default_rate(file)
    linked = heard(file)
    agents = {}
    unstarted = {}  # the number of states of each
    for name, section in file.agents.items():
        needs_start = not section.simulated.initial_state
        try_plant = try_plants or needs_start or file.protocol.state_bound is None
        with _under_agent(name):
            agents[name], size = complete_agent(
                file, name, linked[name], usual_rate, notes, try_plant
            )
        if needs_start:
            unstarted[name] = size
    for name in list(unstarted):
        key = "plant.initial_state" if agents[name].plant else "hardware.stand_in.initial_state"
        if agents[name].hardware and (usual := design_of(file, name).usual_start()):
            agents[name] = starting_at(agents[name], notes.fill(None, key, *usual, agent=name))
            del unstarted[name]
        else:
            notes.fill(None, key, "random", "from seed, within start_range", name)
    return with_random_starts(resolved(Group, file, agents=agents), unstarted)
