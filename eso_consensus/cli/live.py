"""The commands that need ROS 2."""

import sys
from argparse import Namespace

from ..load import load_scenario
from ..ros.launch.direct import run_processes
from ..ros.launch.plan import chosen_agents, environment, prepare
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.errors import listing


def run(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    processes, warnings = prepare(
        scenario, options.only, options.namespace, options.speed, options.out, options.overwrite
    )
    for warning in warnings:
        print(f"warning: {warning}")
    print(f"Starting {len(processes)} processes, in {scenario.timing}. Ctrl-C stops.", flush=True)
    return run_processes(processes, environment(scenario, options.only), options.stop)


def enable(options: Namespace) -> int:
    scenario, arm = load_scenario(options.scenario, options.set), options.command == "enable"
    names, namespace = chosen_agents(scenario, options.only), checked_namespace(options.namespace)
    if not options.only:
        names = [name for name in names if scenario.agents[name].hardware] or names
    with ros_context([], real_time=True):
        from ..ros.nodes.enable import set_enabled

        missing = set_enabled(names, namespace, arm, options.stop)
    if missing:
        mend = "Check that they run, with this namespace and ROS_DOMAIN_ID."
        print(f"error: no answer from {listing(missing)}. {mend}", file=sys.stderr)
    else:
        print(f"{'Armed' if arm else 'Disarmed'} {listing(names)}.")
    return int(bool(missing))


disable = enable
