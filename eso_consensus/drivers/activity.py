"""Whether a ros2_control controller is active, from its manager's reports on /diagnostics.

A report does not say which manager sent it, unless that has `diagnostic_updater.use_fqn`. So it
counts for each namespace that holds all the controllers which it lists.
"""

import posixpath
from collections import deque
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from .inspection import Activity

TITLE = ": Controllers Activity"
WINDOW = 2.5  # seconds in which every manager is heard twice, as each reports once a second


class Report(NamedTuple):
    """One controller manager's report of the states of its controllers."""

    time: float
    manager: str  # its full name, or only its last part
    states: Mapping[str, str]  # by the controller's name

    def may_concern(self, controller: str, nodes: Collection[str]) -> bool:
        namespace, name = posixpath.split(controller)
        if name not in self.states:
            return False
        if self.manager.startswith("/"):
            return posixpath.dirname(self.manager) == namespace
        return all(posixpath.join(namespace, other) in nodes for other in self.states)


class ActivityLog:
    """Keeps the recent reports, and tells from them whether a controller is active.

    The caller tells it the time, in seconds on a steady clock.
    """

    def __init__(self, now: float) -> None:
        self._started = now
        self._reports: deque[Report] = deque()

    def hear(self, title: str, values: Iterable[tuple[str, str]], now: float) -> None:
        """Take any status from /diagnostics, with its keys and values."""
        if not title.endswith(TITLE):
            return
        # Jazzy writes `name.state` among other keys with a dot, and Humble only `name`.
        pairs = ((key.removesuffix(".state"), value) for key, value in values)
        states = {name: state for name, state in pairs if "." not in name}
        self._reports.append(Report(now, title.removesuffix(TITLE), states))
        while now - self._reports[0].time > WINDOW:
            self._reports.popleft()

    def activity(self, controller: str, nodes: Collection[str], now: float) -> Activity:
        """`controller` and all the `nodes` in the graph go by their full names."""
        name = posixpath.basename(controller)
        recent = [report for report in self._reports if now - report.time <= WINDOW]
        reports = [report for report in recent if report.may_concern(controller, nodes)]
        alike = sorted(node for node in nodes if posixpath.basename(node) == name)
        namesakes = [node for node in alike if any(r.may_concern(node, nodes) for r in reports)]
        if namesakes == [controller]:
            reports = reports[-1:]
        elif now - self._started < WINDOW:
            return Activity(pending=True)
        return Activity(frozenset(report.states[name] for report in reports), tuple(namesakes))
