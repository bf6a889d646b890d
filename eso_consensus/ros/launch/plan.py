"""Which processes a scenario needs. Both launchers start exactly this list."""

import math
import os
import posixpath
import shlex
import signal
from dataclasses import dataclass, replace
from pathlib import Path

from ...design.review import design_warnings
from ...report.folder import Folder, write_scenario
from ...report.journal import note_death
from ...scenario.consistency import drives_real_robots
from ...scenario.errors import ScenarioError, listing
from ...scenario.hearing import all_heard, listeners
from ...scenario.key_file import read_key
from ...scenario.parse import numbered
from ...scenario.resolved import Scenario, agent_spec, require_observer
from ..runtime import cyclone
from ..runtime.claim import require_unclaimed
from ..runtime.context import checked_namespace, require_ros
from ..runtime.transport import HOST_PROCESSES, LOCALHOST_PROCESSES, RANGE, SERVER

MAX_PROCESSES = HOST_PROCESSES - 9  # a few ports are left for drivers and tools
MAX_AGENTS = 200  # discovery's cost grows with the square of the count
UNPACKED = 8  # simulated agents that get a process each, unless the user says otherwise
MOST_PACKS = 8  # by default, and no more than there are cores
FULLY_RECORDED = 49  # agents. Of more, the monitor hears only the outputs


@dataclass(frozen=True)
class Process:
    role: str
    name: str  # or the names of several agents, as A,B
    namespace: str  # relative: of its node, or of the group if it holds several
    arguments: tuple[str, ...]  # of eso-consensus-node
    vital: bool  # whether the run ends with it
    restart: str = ""  # the command that brings back one that is not vital
    folder: Path | None = None  # of the run's record

    @property
    def leads(self) -> bool:
        """Whether its exit status is the run's."""
        return self.role in ("monitor", "identify")

    def ends_the_run(self, status: int) -> bool:
        """A monitor that has given its verdict does, also where robots would outlive its death."""
        return self.vital or (self.leads and status in (0, 1))

    def note_death(self, status: int) -> None:
        if self.folder:
            names = self.name.split(",") if self.role in ("agent", "pack") else [self.label]
            note_death(self.folder, names, self.obituary(status).partition(" To rejoin")[0])

    @property
    def label(self) -> str:
        if self.role in ("monitor", "bridge"):
            return self.name
        if self.role == "pack":
            return self.role
        return f"{self.role}s" if "," in self.name else f"{self.name}_{self.role}"

    def obituary(self, status: int) -> str:
        how = f"exited with status {status}"
        if status < 0:
            how = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        then = (
            "The run stops." if self.vital else f"The other agents go on. To rejoin: {self.restart}"
        )
        if self.leads and not self.vital:
            then = (
                "The robots go on unrecorded, until you end the run. Then use report on its folder."
            )
        names = listing(self.name.split(","))
        who = "the monitor" if self.role == "monitor" else f"the {self.role} of {names}"
        return f"{who} {how}. {then}"


@dataclass(frozen=True)
class Run:
    """What the user asks of a run, beside its scenario."""

    only: str = ""
    namespace: str = ""
    speed: float = 1.0
    out: str | None = None
    overwrite: bool = False
    stand_ins: bool = False
    processes: int | None = None  # at most, for the simulated agents and plants
    source: str | None = None  # the scenario's path, which no result may replace
    overrides: tuple[str, ...] = ()  # with which the scenario was loaded


def chosen_agents(scenario: Scenario, only: str) -> list[str]:
    """The agents named in a comma-separated list, or all if it is empty."""
    names = [numbered(name.strip()) for name in only.split(",") if name.strip()]
    for name in names:
        agent_spec(scenario, name)
    return [name for name in scenario.agents if not names or name in names]


def process(
    role: str, name: str, file: Path, namespace: str, *more: str, vital: bool = True
) -> Process:
    own = [role, str(file), name] + ([f"--namespace={namespace}"] if namespace else [])
    single = role not in ("monitor", "bridge", "pack") and "," not in name
    home = posixpath.join(namespace, name) if single else namespace
    return Process(role, name, home, (*own, *more), vital, shlex.join(["eso-consensus-node", *own]))


def _packs(scenario: Scenario, simulated: list[str], most: int | None) -> list[list[str]]:
    """Even runs of `simulated`, or none if each agent may have a process beside the plants'."""
    agents = sum(scenario.agents[name].plant is not None for name in simulated)
    if most is None:
        most = agents + 1 if agents <= UNPACKED else min(MOST_PACKS, os.cpu_count() or 1)
    if most > agents:
        return []
    size = len(simulated)
    return [simulated[i * size // most : (i + 1) * size // most] for i in range(most)]


def plan(scenario: Scenario, file: Path, names: list[str], run: Run) -> list[Process]:
    """The processes for the agents in `names`. `file` holds the complete scenario."""
    whole = len(names) == len(scenario.agents)
    monitor = "monitor" if whole else f"monitor_{names[0]}"
    linked = listeners(all_heard(scenario))
    processes = []
    watch = [f"--monitor={monitor}"]
    if len(names) > FULLY_RECORDED:
        watch.append("--outputs-only")
    rehearsal = ["--stand-ins"] if run.stand_ins else []

    def add(role: str, name: str, *more: str) -> None:
        vital = role != "agent" or scenario.timing == "lockstep"
        if role == "monitor":
            vital = not any(scenario.agents[agent].driven for agent in names)
        found = process(role, name, file, run.namespace, *watch, *more, vital=vital)
        if role == "agent" and scenario.agents[name].hardware:
            also = [f"--out={file.parent}", *rehearsal]  # which it needs after a restart too
            also += [f"--loaded-with={override}" for override in run.overrides]
            found = replace(
                found,
                arguments=(*found.arguments, *also),
                restart=f"{found.restart} {shlex.join(also)}",
            )
        processes.append(replace(found, folder=file.parent))

    def audience(speakers: list[str]) -> list[str]:
        return ["--together", *sorted({n for name in speakers for n in linked[name]} & {*names})]

    ends = scenario.bridge.ends if scenario.bridge and not whole else ()
    bridges = [f"bridge_{i + 1}" for i, end in enumerate(ends) if {*end.agents[:1]} & {*names}]
    watched = "--together", *names, "--bridges", *bridges
    add("monitor", monitor, f"--out={file.parent}", f"--speed={run.speed}", *watched)
    for name in bridges:
        add("bridge", name, *rehearsal)
    simulated = [name for name in names if run.stand_ins or scenario.agents[name].plant]
    packs = _packs(scenario, simulated, run.processes)
    for pack in packs:
        add("pack", ",".join(pack), f"--speed={run.speed}", *audience(pack))
    if simulated and not packs:
        add("plant", ",".join(simulated), f"--speed={run.speed}")
    for name in names:
        if scenario.agents[name].driven:
            add("guard", name, *rehearsal)
        if not (packs and scenario.agents[name].plant):
            add("agent", name, *audience([name]))
    return processes


def prepare(scenario: Scenario, run: Run) -> tuple[list[Process], list[str], Folder]:
    """Check a run's options. Return its processes, its warnings and its folder, to be kept."""
    require_ros()
    names = chosen_agents(scenario, run.only)
    run = replace(run, namespace=checked_namespace(run.namespace))
    if not 0 <= run.speed < math.inf:
        raise ScenarioError(
            f"the speed is {run.speed}. Use 1 for the wall clock, or 0 for unpaced."
        )
    if run.stand_ins and scenario.use_sim_time:
        raise ScenarioError("stand-ins follow the wall clock. Set use_sim_time to false for them.")
    apart = "Split them over hosts with --only, or use simulate."
    if len(names) > MAX_AGENTS:
        raise ScenarioError(f"one host takes {MAX_AGENTS} agents, not {len(names):,}. {apart}")
    if (count := len(plan(scenario, Path(), names, run))) > MAX_PROCESSES:
        raise ScenarioError(
            f"this run needs {count} processes, and one host takes {MAX_PROCESSES}. "
            f"Simulated agents can share them, with --processes. Hardware agents cannot. {apart}"
        )
    cyclone.require_room(count)
    for name in names:
        require_observer(scenario, name)
    driven = [name for name in names if scenario.agents[name].driven]
    for name in driven:
        require_unclaimed(posixpath.join(run.namespace, name))
    if scenario.bridge and len(names) < len(scenario.agents):
        read_key(scenario, drives_real_robots(scenario, run.stand_ins))
    warnings = _interface_warnings(scenario, driven) + design_warnings(scenario)
    if run.stand_ins and os.environ.get(SERVER):
        warnings.append(
            f"a rehearsal leaves the discovery server, to keep clear of real drivers. "
            f"Unset {SERVER} wherever you run enable, status or move for it."
        )
    if scenario.faults:
        warnings.append("only simulate uses the faults section, so this run ignores it.")
    if count >= LOCALHOST_PROCESSES and scenario.timing == "lockstep" and not cyclone.in_use():
        warnings.append(
            f"in lockstep, localhost-only discovery finds {LOCALHOST_PROCESSES} processes at most. "
            "Ask for fewer with --processes."
        )
    folder = Folder(run.out, scenario.name, run.overwrite, source=run.source)
    folder.require_room_for(scenario)
    folder.set_earlier_files_aside()
    return plan(scenario, write_scenario(scenario, folder.path), names, run), warnings, folder


def _interface_warnings(scenario: Scenario, driven: list[str]) -> list[str]:
    sections = {name: scenario.agents[name].hardware for name in driven}
    if not (names := [name for name, it in sections.items() if it and it.interface_in_doubt]):
        return []
    return [
        f"{listing(names)}: hardware.interface is missing, so a real driver is sent nothing unless "
        "it confirms that it takes efforts. Write hardware.interface: position, velocity or effort."
    ]


def environment(scenario: Scenario, run: Run) -> dict[str, str]:
    """A whole simulated group stays on this host. Sourcing ROS 2 sets SUBNET, unasked.

    A discovery server ignores the domain, so through one a rehearsal could reach a real driver.
    """
    if run.stand_ins and os.environ.get(SERVER):
        return {SERVER: "", RANGE: "LOCALHOST"}
    real = not run.stand_ins and any(spec.hardware for spec in scenario.agents.values())
    chosen = os.environ.get(RANGE, "SUBNET") != "SUBNET" or os.environ.get(SERVER)
    return {} if run.only or real or chosen else {RANGE: "LOCALHOST"}
