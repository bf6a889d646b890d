"""events.csv: what happened in a live run, and when."""

import csv
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .status import Status
from .sweep_table import as_cell

FILE = "events.csv"
HEADER = "time,agent,event,detail\n"
# The event of an agent that enters a state. A fault's detail is "kind: cause".
STATES = {"warming up": "armed", "engaged": "engaged", "disarmed": "disarmed", "fault": "fault"}


class Event(NamedTuple):
    time: float  # of the run
    agent: str  # or a bridge or the monitor. It is empty for the whole group
    event: str
    detail: str = ""

    def line(self) -> str:
        text = io.StringIO()
        words = (as_cell(" ".join(cell.split())) for cell in self[1:] if isinstance(cell, str))
        csv.writer(text, lineterminator="\n").writerow([f"{self.time:.3f}", *words])
        return text.getvalue()


def changes(time: float, name: str, before: Status | None, now: Status) -> Iterator[Event]:
    """What has happened between two reports of a node."""
    if before and now.counts.get("samples", 0) < before.counts.get("samples", 0):
        before = None  # it has been started anew
    before = before or Status("")
    if now.state == "engaged" and before.state not in ("warming up", "engaged"):
        yield Event(time, name, "armed")  # its warm-up was over between two reports
    if now.fault and (now.fault, now.error) != (before.fault, before.error):
        yield Event(time, name, "fault", f"{now.fault}: {now.error}")
    elif now.state != before.state and now.state in STATES and not now.fault:
        yield Event(time, name, STATES[now.state])
    for warning in now.warnings:
        if warning not in before.warnings:
            yield Event(time, name, "warning", warning)
    for key, status in now.notes.items():
        earlier = before.notes.get(key, "silent")
        if key.startswith("link ") and (status == "silent") != (earlier == "silent"):
            event = "link lost" if status == "silent" else "link up"
            yield Event(time, name, event, f"from {key.removeprefix('link ')}")


def append_events(folder: Path, events: Iterable[Event]) -> None:
    """Several processes may do so at once."""
    with (folder / FILE).open("a", encoding="utf-8") as file:
        file.write(HEADER * (file.tell() == 0) + "".join(event.line() for event in events))


def read_events(folder: Path) -> list[Event]:
    """In the order of their times. A line that was cut short is left out."""
    events = []
    with (
        suppress(FileNotFoundError),
        (folder / FILE).open(encoding="utf-8", errors="replace", newline="") as file,
    ):
        for row in csv.reader(line for line in file if line.endswith("\n")):
            with suppress(ValueError):
                time, agent, event, detail = row
                events.append(Event(float(time), agent, event, detail.removeprefix("'")))
    return sorted(events, key=lambda event: event.time)
