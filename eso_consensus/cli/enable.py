"""`eso-consensus enable`."""

import sys
import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..drivers.inspection import Check, Outcome
from ..load import load_scenario
from ..report.distances import distances_to_go
from ..report.status import SETTLING, Status, refusals, undecided
from ..ros.launch.plan import chosen_agents
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.consistency import switched_agents
from ..scenario.errors import listing
from ..scenario.resolved import Scenario

if TYPE_CHECKING:
    from ..ros.nodes.remote import Remote

LEADER_WAIT = 5.0  # seconds. Discovery retries after 3, and each agent reports within 1
OLD_REPORTS = 1.5  # seconds, within which each agent reports anew


def _chosen(options: Namespace) -> tuple[Scenario, list[str], str]:
    scenario = load_scenario(options.scenario, options.set)
    names = chosen_agents(scenario, options.only) if options.only else switched_agents(scenario)
    names = [name for name in names if name not in _forgotten(scenario, options)]
    return scenario, names, checked_namespace(options.namespace)


def _forgotten(scenario: Scenario, options: Namespace) -> list[str]:
    return chosen_agents(scenario, options.forget) if options.forget else []


def _fail(message: str) -> int:
    sys.stdout.flush()
    print(f"error: {message}", file=sys.stderr)
    return 1


def _no_answer(scenario: Scenario, missing: list[str]) -> str:
    mend = "Check that they run, with this namespace and ROS_DOMAIN_ID."
    if scenario.shared_line:
        mend += " Only a disable of the whole group crosses the line. Arm each end with --only."
    return f"no answer from {listing(missing)}. {mend}"


def enable(options: Namespace) -> int:
    scenario, names, namespace = _chosen(options)
    with ros_context([], real_time=True):
        from ..ros.nodes.remote import Remote

        with Remote(names, namespace, options.stop) as remote:
            return _enable(remote, scenario, options)


def _enable(remote: "Remote", scenario: Scenario, options: Namespace) -> int:
    if not options.only:
        _include_stopped_leaders(remote, scenario)
    names = remote.names
    if missing := remote.reach():
        return _fail(_no_answer(scenario, missing))
    deadline = time.monotonic() + (options.wait or 0.0)
    remote.wait_until(lambda: not remote.unheard and not undecided(remote.chosen), SETTLING)
    remote.wait_until(lambda: not _failing(remote.chosen), deadline - time.monotonic())
    scenario = remote.as_run(scenario, options.scenario, options.set)
    if contradicted := remote.contradictions(scenario):
        for name, problem in contradicted.items():
            _fail(f"{name}: {problem}")
        return _fail("none was armed.")
    if refused := refusals(remote.chosen):
        _tell("error", refused)
        return _fail("none was armed. If you mend the file, start the run again.")
    _tell("warning", _with_outcome(remote.chosen, Outcome.WARNING))
    _tell_distances(scenario, remote.statuses, names)
    if options.stop:
        return _fail("interrupted, so none was armed.")
    if (scenario.avoid or scenario.follows_paths) and (gone := _forgotten(scenario, options)):
        remote.forget(gone)
    if unarmed := remote.arm():
        return _take_back(remote, unarmed)
    print(f"Armed {listing(names)}.", flush=True)
    if not options.wait:
        for name, checks in _with_outcome(remote.chosen, Outcome.WAITING).items():
            print(f"{name} still waits: {' '.join(check.message for check in checks)}")
        return 0
    if late := _await_engagement(remote, options.wait):
        return _take_back(remote, late)
    print("All have engaged.")
    return 0


def _include_stopped_leaders(remote: "Remote", scenario: Scenario) -> None:
    """A passive leader needs no arming, and may be at another end, unless it has a fault."""
    leaders = [name for name in scenario.agents if scenario.agents[name].passive]
    remote.wait_until(lambda: all(name in remote.statuses for name in leaders), LEADER_WAIT)
    statuses = remote.statuses
    for name in leaders:
        if name not in statuses:
            message = "this leader does not report, so any fault of it is not cleared."
            print(f"warning: {name}: {message}", file=sys.stderr)
        elif name not in remote.names and statuses[name].state in ("fault", "disarmed"):
            remote.names.append(name)


def _failing(statuses: Mapping[str, Status]) -> bool:
    """Whether a driver that is still starting could be the only reason to refuse."""
    return bool(refusals(statuses)) and not _with_outcome(statuses, Outcome.MISMATCH)


def _with_outcome(statuses: Mapping[str, Status], outcome: Outcome) -> dict[str, list[Check]]:
    found = {name: [c for c in s.checks if c.outcome is outcome] for name, s in statuses.items()}
    return {name: checks for name, checks in found.items() if checks}


def _tell(level: str, findings: Mapping[str, Sequence[Check]]) -> None:
    """One line for each finding, however many agents share it."""
    names = defaultdict(list)
    for name, checks in findings.items():
        for check in checks:
            names[check.message].append(name)
    for message, agents in names.items():
        print(f"{level}: {listing(agents)}: {message}", file=sys.stderr)


def _tell_distances(scenario: Scenario, statuses: Mapping[str, Status], names: list[str]) -> None:
    members = {n: s for n, s in statuses.items() if n in names or s.state == "engaged"}
    distances = distances_to_go(scenario, members)
    for name in filter(distances.__contains__, names):
        print(f"{name} will move by about {distances[name]:.3f}.")


def _await_engagement(remote: "Remote", seconds: float) -> dict[str, str]:
    """Return why each agent has not engaged, once one has a fault or the time is up."""
    armed_at = time.monotonic()

    def decided() -> bool:
        states = [status.state for status in remote.chosen.values()]
        # Reports from before the arming may still be arriving, with a fault that is now cleared.
        failed = "fault" in states and time.monotonic() - armed_at > OLD_REPORTS
        return failed or states.count("engaged") == len(remote.names)

    remote.wait_until(decided, seconds)
    late = dict.fromkeys(remote.unheard, "it has fallen silent.")
    for name, status in remote.chosen.items():
        if status.state != "engaged":
            waits = [check.message for check in status.checks if check.blocks]
            causes = " ".join([status.error] if status.error else waits or status.warnings)
            late[name] = f"it has not engaged: {causes or f'it is {status.state}.'}"
    return late


def _take_back(remote: "Remote", causes: Mapping[str, str]) -> int:
    for name, cause in causes.items():
        _fail(f"{name}: {cause}")
    if missing := remote.disarm(0.0, interruptible=False):
        return _fail(f"no answer from {listing(missing)}. They may still be armed.")
    return _fail(f"{listing(remote.names)} were disarmed again.")
