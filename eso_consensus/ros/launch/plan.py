"""Which processes a scenario needs. Both launchers start exactly this list."""

import math
import os
import posixpath
import shlex
import signal
from dataclasses import dataclass
from pathlib import Path

from ...build import agent_spec, neighbours, require_observer
from ...design.review import design_warnings
from ...report.files import claim_folder, write_scenario
from ...scenario.errors import ScenarioError
from ...scenario.schema import Scenario
from ..runtime.context import checked_namespace, require_ros
from ..runtime.transport import LOCALHOST_PROCESSES, RANGE

MAX_PROCESSES = 100  # DDS has ports for about 120 on one host and domain


@dataclass(frozen=True)
class Process:
    role: str
    name: str
    namespace: str  # of the node, relative
    arguments: tuple[str, ...]  # of eso-consensus-node
    vital: bool  # whether the run ends with it
    restart: str = ""  # the command that brings back one that is not vital

    def obituary(self, status: int) -> str:
        how = f"exited with status {status}"
        if status < 0:
            how = f"was ended by signal {-status} ({signal.strsignal(-status)})"
        then = "The run stops." if self.vital else f"The rest go on. To rejoin: {self.restart}"
        who = "the monitor" if self.role == "monitor" else f"the {self.role} of {self.name}"
        return f"{who} {how}. {then}"


def chosen_agents(scenario: Scenario, only: str) -> list[str]:
    """The agents named in a comma-separated list, or all if it is empty."""
    names = [name.strip() for name in only.split(",") if name.strip()]
    for name in names:
        agent_spec(scenario, name)
    return [name for name in scenario.agents if not names or name in names]


def plan(
    scenario: Scenario, file: Path, names: list[str], namespace: str, speed: float
) -> list[Process]:
    """The processes for the agents in `names`. `file` holds the complete scenario."""
    whole = len(names) == len(scenario.agents)
    monitor = "monitor" if whole else f"monitor_{names[0]}"
    place = [f"--namespace={namespace}"] if namespace else []
    linked, processes = neighbours(scenario), []

    def add(role: str, name: str, *more: str) -> None:
        own = role, str(file), name, *place
        vital = role != "agent" or scenario.timing == "lockstep"
        restart = shlex.join(["eso-consensus-node", *own])
        home = posixpath.join(namespace, "" if role in ("monitor", "bridge") else name).rstrip("/")
        arguments = *own, f"--monitor={monitor}", *more
        processes.append(Process(role, name, home, arguments, vital, restart))

    ends = scenario.bridge.ends if scenario.bridge and not whole else ()
    bridges = [f"bridge_{i + 1}" for i, end in enumerate(ends) if end.agents[0] in names]
    add("monitor", monitor, f"--out={file.parent}", "--together", *names, "--bridges", *bridges)
    for name in bridges:
        add("bridge", name)
    for name in names:
        add("guard" if scenario.agents[name].hardware else "plant", name, f"--speed={speed}")
        add("agent", name, "--together", *(other for other in linked[name] if other in names))
    return processes


def prepare(
    scenario: Scenario, only: str, namespace: str, speed: float, out: str | None, overwrite: bool
) -> tuple[list[Process], list[str]]:
    """Check a run's options and claim its folder. Return its processes and warnings."""
    require_ros()
    names, namespace = chosen_agents(scenario, only), checked_namespace(namespace)
    if not 0 <= speed < math.inf:
        raise ScenarioError(f"the speed is {speed}. Use 1 for the wall clock, or 0 for unpaced.")
    if 2 * len(names) >= MAX_PROCESSES:
        raise ScenarioError(
            f"{len(names)} agents need more than {MAX_PROCESSES} processes on this host. "
            "Split them over hosts with --only, or use simulate."
        )
    for name in names:
        require_observer(scenario, name)
    warnings = design_warnings(scenario)
    if scenario.faults:
        warnings.append("faults are rehearsed by simulate only, and this run ignores them.")
    if 2 * len(names) >= LOCALHOST_PROCESSES:
        warnings.append(f"localhost-only discovery finds {LOCALHOST_PROCESSES} processes at most.")
    file = write_scenario(scenario, claim_folder(out, scenario.name, overwrite))
    return plan(scenario, file, names, namespace, speed), warnings


def environment(scenario: Scenario, only: str) -> dict[str, str]:
    """A whole simulated group stays on this host, unless the user has chosen a range."""
    closed = not only and not any(spec.hardware for spec in scenario.agents.values())
    return {RANGE: "LOCALHOST"} if closed and RANGE not in os.environ else {}
