"""`eso-consensus move`."""

import sys
import time
from argparse import Namespace
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..agent.journey import Order
from ..agent.plan import Plan, lead_in_time, make_plan, require_clear_lead_in
from ..load import load_scenario
from ..report.status import Status
from ..ros.launch.plan import chosen_agents
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.channels import labels
from ..scenario.errors import ScenarioError, listing
from ..scenario.parse import as_number
from ..scenario.path_table import PathTable, read_path
from ..scenario.resolved import Scenario

if TYPE_CHECKING:
    from ..ros.nodes.mover import Mover

PATIENCE = 8.0  # seconds to find the agents, and then for them to engage or to take the path
REFRESH = 1.0  # seconds between two lines of progress
OLD_ARRIVAL = 0.5  # seconds for which an agent may still tell of its last run of the same path
HOLDS_UP = 0.5  # following errors, from which a robot slows its group
GO_ON = "The same command goes on from there."


def _pose(scenario: Scenario, text: str) -> PathTable:
    """One value for each channel that all agents share, or else for each channel of each agent."""
    values = [as_number(word) for word in text.split(",")]
    if None in values:
        raise ScenarioError(f"--to: {text[:80]!r} is no list of numbers. Write one like 0.5,-1.")
    own = [label for name in scenario.agents for label in labels(scenario, name)]
    shared = {scenario.channels_for(name) or ("value",) for name in scenario.agents}
    choices = [list(*shared), own] if len(shared) == 1 else [own]
    for columns in choices:
        if len(columns) == len(values):
            return PathTable("--to", columns, np.zeros(1), np.array([values], float))
    wanted = ", or ".join(f"{len(columns)} for {listing(columns, 16)}" for columns in choices)
    raise ScenarioError(f"--to: it has {len(values)} values. Give {wanted}.")


def _table(scenario: Scenario, options: Namespace) -> PathTable:
    if not scenario.follows_paths:
        raise ScenarioError("move is for robots that follow paths. Add agree_on: progress.")
    if bool(options.file) == bool(options.to):
        raise ScenarioError("give either a path file, or --to.")
    return read_path(scenario, options.file) if options.file else _pose(scenario, options.to)


def _fail(message: str) -> int:
    sys.stdout.flush()
    print(f"error: {message}", file=sys.stderr)
    return 1


def move(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    table = _table(scenario, options)
    make_plan(scenario, table)  # so that a bad path is refused before anything is looked for
    names = chosen_agents(scenario, options.only)
    namespace = checked_namespace(options.namespace)
    with ros_context([], real_time=True):
        from ..ros.nodes.mover import Mover

        with Mover(names, namespace, options.stop) as mover:
            mover.wait_until(lambda: not mover.unheard, PATIENCE)
            mover.wait_until(lambda: not _in_state(mover.chosen, "warming up"), PATIENCE)
            scenario = mover.as_run(scenario, options.scenario, options.set)
            contradictions = [f"{n}: {text}" for n, text in mover.contradictions(scenario).items()]
            if problem := next(iter(contradictions), "") or _trouble(mover):
                return _fail(f"{problem} Nothing has moved.")
            if not mover.is_heard() or options.stop:
                return _fail("not all agents were reached, so nothing has moved.")
            plan = make_plan(scenario, table)
            _check_and_announce(mover, scenario, plan, options.pace)
            status = 1
            try:
                mover.send(table, options.pace)
                status = _watch(mover, plan, options)
            finally:
                if status:
                    mover.pause()
            return status


def _in_state(statuses: Mapping[str, Status], state: str) -> list[str]:
    return [name for name, status in statuses.items() if status.state == state]


def _trouble(mover: "Mover") -> str:
    """What keeps the group from moving until its operator acts."""
    statuses = mover.chosen
    for name in _in_state(statuses, "fault"):
        return f"{name} has a fault: {statuses[name].error} Then run enable."
    if mover.unheard:
        mend = "Check that they run, with this namespace and ROS_DOMAIN_ID."
        return f"no report from {listing(mover.unheard)}. {mend}"
    if disarmed := _in_state(statuses, "disarmed"):
        return f"{listing(disarmed)} is not armed. Run enable."
    if lost := {name: None for status in statuses.values() for name in status.holding}:
        return f"the group holds, as {listing(lost)} dropped out. Run enable."
    return ""


def _mark(plan: Plan) -> int:
    return Order(plan.any_path, plan.checksum).mark


def _check_and_announce(mover: "Mover", scenario: Scenario, plan: Plan, pace: float) -> None:
    path = plan.any_path
    begun = [r.tracking for r in mover.reports.values() if r.path == _mark(plan)]
    if any(tracking.progress and not tracking.arrived for tracking in begun):
        print("Going on from where the group stopped.")
    else:
        outputs = {name: s.output for name, s in mover.chosen.items() if s.located}
        require_clear_lead_in(scenario, plan, outputs)
        if outputs and (seconds := lead_in_time(plan, outputs)):
            goal = "path's start" if path.duration else "pose"
            print(f"The way to the {goal} takes {seconds / pace:.1f} s.")
    if path.time_needed > 1.02 * path.duration:
        print(
            f"The path is too fast for the robots' limits, so it takes {path.time_needed:.1f} s "
            f"in place of {path.duration:.1f} s."
        )


def _watch(mover: "Mover", plan: Plan, options: Namespace) -> int:
    mark = _mark(plan)
    sent_at = time.monotonic()

    def lacking() -> list[str]:
        return [name for name, report in mover.reports.items() if report.path != mark]

    def arrived() -> bool:
        done = all(report.tracking.arrived for report in mover.reports.values())
        return done and not lacking() and time.monotonic() - sent_at > OLD_ARRIVAL

    while True:
        mover.wait_until(lambda: arrived() or bool(_trouble(mover)), REFRESH)
        if arrived():
            print("Arrived.")
            return 0
        if options.stop:
            return _fail(f"interrupted, so the group stops on its path. {GO_ON}")
        if problem := _trouble(mover):
            return _fail(f"{problem} {GO_ON}")
        if lacking() and time.monotonic() - sent_at > PATIENCE:
            return _fail(f"{listing(lacking())} did not take the path. See status.")
        print(_progress(mover, plan), flush=True)


def _progress(mover: "Mover", plan: Plan) -> str:
    reports = mover.reports
    slowest = min(reports.values(), key=lambda report: report.tracking.progress)
    progress = slowest.tracking.progress
    line = f"{progress:6.1f} of {plan.any_path.duration:.1f} s"
    if progress < 0:
        line = f"{1 - progress / min(slowest.start, progress):6.0%} of the way there"
    for name, report in reports.items():
        if report.trailing > HOLDS_UP:
            line += f"   {name} holds the group up, {report.tracking.error:.3f} from its path"
    waits = (
        (n, text) for n, s in mover.chosen.items() for text in s.warnings if "it waits" in text
    )
    return line + next((f"   {name}: {text}" for name, text in waits), "")
