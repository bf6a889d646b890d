"""`eso-consensus status`."""

import json
import sys
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from ..drivers.inspection import LINKS, Outcome
from ..load import load_scenario
from ..report.distances import distances_to_go
from ..report.files import to_json
from ..report.status import SETTLING, Status, refusals, undecided
from ..ros.launch.plan import chosen_agents
from ..ros.runtime.context import checked_namespace, ros_context
from ..scenario.errors import listing
from ..scenario.resolved import Scenario

PATIENCE = 8.0  # seconds to find the agents. Discovery retries after 3, and each reports within 1
REFRESH = 1.0  # seconds between two tables
CLEAR_SCREEN = "\033[H\033[J"
SILENT = Status(
    "silent",
    error="it does not report. If the run's log does not say that it died, check that the run is "
    "up, and has this namespace and ROS_DOMAIN_ID.",
)


def findings(
    scenario: Scenario,
    names: list[str],
    heard: Mapping[str, Status],
    contradictions: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """What `--json` prints, and what the table shows.

    `contradictions` are the agents that run on another file, each with what differs.
    """
    contradictions = contradictions or {}
    statuses = {name: heard.get(name, SILENT) for name in [*names, *contradictions]}
    refused = refusals(statuses)
    distances = distances_to_go(
        scenario, {n: s for n, s in heard.items() if n not in contradictions}
    )
    agents = {}
    for name, status in statuses.items():
        blocked = name in refused or any(check.blocks for check in status.checks)
        notes = status.notes.items()
        told = {check.message for check in status.checks}
        ready = status.state == "engaged" or (status.state == "disarmed" and not blocked)
        unlinked = any(check.name == LINKS for check in status.checks)
        problems = [contradictions[name]] if name in contradictions else []
        agents[name] = {
            "state": status.state,
            "ready": ready and not (unlinked or problems or status.holding),
            "holding": list(status.holding),
            "rate": float(status.notes["loop rate"]) if "loop rate" in status.notes else None,
            "links": {k.removeprefix("link "): v for k, v in notes if k.startswith("link ")},
            "distance": distances.get(name),
            "fault": status.fault or None,
            "problems": problems + [problem for problem in status.problems if problem not in told],
            "checks": [
                {"name": check.name, "outcome": check.outcome.value, "message": check.message}
                for check in status.checks
            ],
        }
    return {"ready": all(agent["ready"] for agent in agents.values()), "agents": agents}


def table(found: dict[str, Any]) -> str:
    rows = [("agent", "state", "rate", "links", "distance")]
    rows += [_row(name, agent) for name, agent in found["agents"].items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines.append("")
    for name, agent in found["agents"].items():
        lines += [f"{name}: {remark}" for remark in _remarks(agent)]
    unready = [name for name, agent in found["agents"].items() if not agent["ready"]]
    lines.append(f"Not ready: {listing(unready)}." if unready else "All are ready or engaged.")
    return "\n".join(lines)


def _row(name: str, agent: dict[str, Any]) -> tuple[str, str, str, str, str]:
    state = f"{agent['state']} ({agent['fault']})" if agent["fault"] else agent["state"]
    if agent["holding"]:
        state += f" (holds for {listing(agent['holding'], 3)})"
    rate = "-" if agent["rate"] is None else f"{agent['rate']:.0f} Hz"
    links = list(agent["links"].values())
    in_step = f"{links.count('in step')} of {len(links)}" if links else "-"
    distance = "-" if agent["distance"] is None else f"{agent['distance']:.3f}"
    return name, state, rate, in_step, distance


def _remarks(agent: dict[str, Any]) -> list[str]:
    remarks = list(agent["problems"])
    unchecked = []
    for check in agent["checks"]:
        if check["outcome"] == Outcome.UNCHECKED.value:
            unchecked.append(check["name"])
        elif check["outcome"] != Outcome.PASSED.value:
            remarks.append("{name}, {outcome}: {message}".format(**check))
    if unchecked:
        remarks.append(f"not checked, as its driver does not tell: {', '.join(unchecked)}.")
    return remarks


def _show(found: dict[str, Any], options: Namespace) -> None:
    if options.json:
        print(json.dumps(found) if options.watch else to_json(found).rstrip(), flush=True)
    elif options.watch:
        print(CLEAR_SCREEN if sys.stdout.isatty() else "\n", table(found), sep="", flush=True)
    else:
        print(table(found))


def status(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    names = chosen_agents(scenario, options.only)
    namespace = checked_namespace(options.namespace)
    with ros_context([], real_time=True):
        from ..ros.nodes.remote import Remote

        with Remote(names, namespace, options.stop) as remote:
            remote.wait_until(lambda: not remote.unheard, PATIENCE)
            remote.wait_until(lambda: not undecided(remote.chosen), SETTLING)
            scenario = remote.as_run(scenario, options.scenario, options.set)
            while True:
                found = findings(scenario, names, remote.statuses, remote.contradictions(scenario))
                _show(found, options)
                if options.watch:
                    remote.wait_until(lambda: False, REFRESH)
                if options.stop or not options.watch:
                    return int(not found["ready"])
