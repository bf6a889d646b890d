"""The result of a live run, from whatever it has left in its folder."""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ..design.review import design_warnings
from ..drivers.kinds import inspection_of
from ..safety.supervisor import Fault
from ..scenario.channels import reference_values, split
from ..scenario.errors import ScenarioError
from ..scenario.resolved import Scenario
from .black_box import PATTERN
from .events import STATES, Event, read_events
from .files import write_summary
from .journal import OUTPUTS, RECORD, SYMBOLS, Progress, read_progress
from .result import PathResult, Result

MOST_WARNINGS = 1000
MOST_FAULT_FIGURES = 20  # of the latest faults
STREAM_GAP = 1.0  # seconds. Goals that follow each other more closely are one job
LAST_REPORT = 0.2  # seconds by which a disarming may precede its event


def read_result(scenario: Scenario, folder: Path, progress: Progress | None = None) -> Result:
    """A run's own monitor has a newer `progress` than the folder."""
    header, _, outputs = _table(folder / OUTPUTS)
    progress = progress or read_progress(folder)
    if progress is None:
        progress = Progress([*dict.fromkeys(column.partition(".")[0] for column in header)])
        progress.time = max(0, len(outputs) - 1) * scenario.protocol.period
    names = progress.names
    width = sum(scenario.width_of(name) for name in names if name in scenario.agents)
    if not (names and {*names} <= scenario.agents.keys() and len(header) in (0, width)):
        raise ScenarioError(f"{folder} has no {OUTPUTS} that fits its scenario.")
    kinds, _, record = _table(folder / RECORD)
    symbols = _table(folder / SYMBOLS)[2]
    rows = min(len(table) for table in (outputs, record, symbols) if len(table) or table is outputs)

    def part(kind: str) -> np.ndarray | None:
        columns = [i for i, name in enumerate(kinds) if name.startswith(f"{kind}:")]
        return record[:rows, columns] if columns else None

    references = part("reference")
    if references is None and scenario.reference:
        references = np.tile(reference_values(scenario), (rows, 1))
    peaks = part("peak")
    commands = part("command")
    specs = [spec for name in names for spec in split(scenario, name)]
    events = read_events(folder)
    kind: Callable[..., Result] = Result
    if scenario.follows_paths:
        tracking = np.zeros((0, 0)) if (table := part("path")) is None else table
        kind = partial(PathResult, tracking=tracking.reshape(rows, len(names), 4))
        peaks = None
    result = kind(
        scenario=scenario,
        names=names,
        outputs=outputs[:rows].reshape(-1, width),
        symbols=symbols[:rows].reshape(-1, len(names) * scenario.width).astype(np.int8),
        commands=np.zeros((0, width)) if commands is None else commands,
        references=references if scenario.channels or references is None else references[:, 0],
        symbol_messages=progress.symbol_messages,
        link_control=progress.link_control,
        saturation=progress.saturation,
        failure=progress.failure or _nobody_drove(scenario, names, events),
        serial_bytes=progress.serial_bytes,
        resolution=max((s.hardware or s.simulated).resolution / abs(s.ratio) for s in specs),
        centres=part("centre"),
        caveat=" ".join(sorted({inspection_of(scenario, name).caveat for name in names})).strip(),
        peaks=None if peaks is None else peaks[1:].T,  # each row has those of the period before
        exploding=progress.exploding,
        job=_last_job(scenario, names, events),
    )
    _add_events(result, events)
    result.warnings += progress.last_words
    if not progress.ended:
        result.warnings.append(f"the run was cut off, at t = {progress.time:g} s.")
    return result


def write_report(result: Result, folder: Path) -> None:
    """The summary and the picture of a live run, and a picture of each of its latest faults."""
    from .fault_figure import draw_fault

    write_summary(result, folder)
    records = sorted(folder.glob(PATTERN), key=lambda path: path.stat().st_mtime)
    for path in records[-MOST_FAULT_FIGURES:]:
        _, agent, number = path.stem.split("-", 2)
        faults = [f for name, f in result.fault_history if name == agent and f.kind != "died"]
        title = f"{agent}, fault {number}"
        if len(faults) == sum(other.name.startswith(f"fault-{agent}-") for other in records):
            fault = faults[min(len(faults), int(number) if number.isdecimal() else 1) - 1]
            title = f"{agent} at t = {fault.time:.2f} s, {fault.kind}: {fault.cause}"
        names, time, table = _table(path)
        if len(table):
            draw_fault(path.with_suffix(".png"), title, names, time, table)


def _table(path: Path) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The names of the columns after the time, and the times and the values of the whole rows."""
    if not path.is_file():
        return [], np.zeros(0), np.zeros((0, 0))
    with path.open(encoding="utf-8", errors="replace") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about a file with no rows
        names = file.readline().strip().split(",")[1:]
        whole = (line for line in file if line.endswith("\n") and line.count(",") == len(names))
        try:
            table = np.loadtxt(whole, delimiter=",", ndmin=2)
        except ValueError as error:
            raise ScenarioError(f"{path}: {error}") from None
    table = table.reshape(-1, 1 + len(names))
    return names, table[:, 0], table[:, 1:]


def _add_events(result: Result, events: Sequence[Event]) -> None:
    """A fault lasts until its agent reports another state. So does its death."""
    problems: dict[str, None] = {}
    for time, name, event, detail in events:
        kind, _, cause = detail.partition(": ")
        if event == "warning" and len(problems) < MOST_WARNINGS:
            problems[f"{name}: {detail}"] = None
        elif event == "fault" or (event == "died" and name in result.names):
            fault = Fault(time, kind, cause) if event == "fault" else Fault(time, "died", detail)
            result.fault_history.append((name, fault))
            result.faults.setdefault(name, fault)
            problems[f"{name}: {fault.cause}"] = None
        elif event in STATES.values():
            result.faults.pop(name, None)
    result.warnings = design_warnings(result.scenario) + list(problems)


def _nobody_drove(scenario: Scenario, names: list[str], events: Sequence[Event]) -> str:
    """Robots that happen to stand alike have not agreed."""
    driven = {name for name in names if scenario.agents[name].driven}
    if not driven or any(e.event == "engaged" and e.agent in driven for e in events):
        return ""
    return "no hardware agent engaged. Arm them with enable, or see why not with status."


def _last_job(
    scenario: Scenario, names: list[str], events: Sequence[Event]
) -> tuple[float, float] | None:
    """From the last goal or arming of robots, until they are all disarmed."""
    driven = {name for name in names if scenario.agents[name].driven}
    if not driven:
        return None
    start = 0.0
    end = math.inf
    last_goal = -math.inf
    engaged: set[str] = set()
    for time, name, event, _ in events:
        if event == "engaged" and name in driven:
            engaged.add(name)
            start, end = time, math.inf
        elif event == "goal":
            start = time if engaged and time - last_goal > STREAM_GAP else start
            last_goal = time
        elif event == "disarmed" and name in engaged:
            engaged.remove(name)
            end = end if engaged else time - LAST_REPORT
    return start, max(start, end)
