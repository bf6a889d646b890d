"""The commands that start nodes."""

import math
import posixpath
import signal
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from ..agent.experiment import ENOUGH, PATTERNS
from ..design.hardware import design_of
from ..load import load_scenario
from ..output import never_block_on_output
from ..report.folder import write_scenario
from ..ros.launch.direct import run_processes
from ..ros.launch.plan import Run, environment, prepare, process
from ..ros.runtime.claim import require_unclaimed
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.channels import split
from ..scenario.errors import ScenarioError
from ..scenario.resolved import agent_spec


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
        options.scenario,
        tuple(options.set),
    )
    processes, warnings, folder = prepare(scenario, asked)
    options.held.enter_context(folder)
    never_block_on_output()
    if any(process.role == "guard" for process in processes):  # robots outlive their terminal
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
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
        raise ScenarioError(
            "identify measures only joints of order 1 or 2 whose hardware.interface is position, "
            f"velocity or effort, and {name} has none. For another robot, log its response to a "
            "small step, and read input_gain and hardware.delay from that."
        )
    sensors = [channel.hardware for channel in split(scenario, name) if channel.hardware]
    least = max(0.001, *(6 * (s.resolution + 2 * s.noise) / ENOUGH for s in sensors))
    if not least <= move < math.inf:
        raise ScenarioError(f"--move {move:g} is too small to measure. Use at least {least:.2g}.")
    require_unclaimed(posixpath.join(namespace, name))
    with ros_context([], real_time=True):  # one on another host shows only by discovery
        from ..ros.nodes.remote import is_running

        if is_running(name, namespace, options.stop):
            raise ScenarioError(
                f"the agent of {name} is running, and would send commands too. Stop it."
            )
    print(f"Moving {name} by up to {move:g}, once it rests. Ctrl-C stops.", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        file = write_scenario(scenario, Path(folder))
        roles = ["identify", "guard"]
        roles += ["plant"] if options.stand_ins else []
        flags = f"--move={move}", "--brief-agent", *["--stand-ins"] * options.stand_ins
        processes = [process(role, name, file, namespace, *flags) for role in roles]
        closed = environment(scenario, Run(stand_ins=options.stand_ins))
        return run_processes(processes, closed, options.stop)
