"""The commands that need ROS 2."""

import math
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from ..assembly.agent import agent_spec
from ..assembly.line import staleness
from ..design.hardware import design_of
from ..experiment import ENOUGH, PATTERNS
from ..load import load_scenario
from ..report.files import write_scenario
from ..ros.launch.direct import run_processes
from ..ros.launch.plan import Run, chosen_agents, environment, prepare, process
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.channels import split
from ..scenario.consistency import switched_agents
from ..scenario.errors import ScenarioError, listing


def run(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    asked = Run(
        options.only,
        options.namespace,
        options.speed,
        options.out,
        options.overwrite,
        options.stand_ins,
        options.processes,
    )
    processes, warnings = prepare(scenario, asked)
    for warning in warnings:
        print(f"warning: {warning}")
    print(f"Starting {len(processes)} processes, in {scenario.timing}. Ctrl-C stops.", flush=True)
    return run_processes(processes, environment(scenario, asked), options.stop)


def identify(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    name = options.agent
    move = options.move
    spec = agent_spec(scenario, name)
    namespace = checked_namespace(options.namespace)
    if not (spec.driven and design_of(scenario, name).identifiable and spec.order in PATTERNS):
        raise ScenarioError(f"identify measures real joints of order 1 or 2, and {name} has none.")
    sensors = [channel.hardware for channel in split(scenario, name) if channel.hardware]
    least = max(0.001, *(6 * (s.resolution + 2 * s.noise) / ENOUGH for s in sensors))
    if not least <= move < math.inf:
        raise ScenarioError(f"--move {move:g} is too small to measure. Use at least {least:.2g}.")
    with ros_context([], real_time=True):
        from ..ros.nodes.enable import is_running

        if is_running(name, namespace, options.stop):
            raise ScenarioError(f"the agent of {name} is running, and would fight back. Stop it.")
    print(f"Moving {name} by up to {move:g}, once it rests. Ctrl-C stops.", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        file = write_scenario(scenario, Path(folder))
        roles = ["identify", "guard"]
        roles += ["plant"] if options.stand_ins else []
        processes = [process(role, name, file, namespace, f"--move={move}") for role in roles]
        closed = environment(scenario, Run(stand_ins=options.stand_ins))
        return run_processes(processes, closed, options.stop)


def enable(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    arm = options.command == "enable"
    names = chosen_agents(scenario, options.only)
    namespace = checked_namespace(options.namespace)
    names = names if options.only else switched_agents(scenario)
    line = 0.0 if arm or options.only else staleness(scenario)
    with ros_context([], real_time=True):
        from ..ros.nodes.enable import set_enabled

        missing = set_enabled(names, namespace, arm, options.stop, line)
    if missing:
        mend = "Check that they run, with this namespace and ROS_DOMAIN_ID."
        if line:
            mend += " They may still be armed."
        elif scenario.shared_line:
            mend += " Only a disable of the whole group crosses the line. Arm each end with --only."
        print(f"error: no answer from {listing(missing)}. {mend}", file=sys.stderr)
    else:
        print(f"{'Armed' if arm else 'Disarmed'} {listing(names)}.")
    return int(bool(missing))


disable = enable
