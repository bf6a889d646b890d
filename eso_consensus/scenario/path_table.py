"""A group's path as a table: `time`, and a column for each channel of each agent."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .channels import channel_names, channels_of, labels
from .errors import ScenarioError, suggest
from .graph.cells import read_table, trimmed, without_margins
from .parse import as_number
from .schema import LARGEST, ScenarioFile
from .text import read_text

MAX_ROWS = 50_000
THIN_OUT = "Keep fewer of its rows."


@dataclass(frozen=True)
class PathTable:
    source: str  # its name in messages
    columns: Sequence[str]
    times: np.ndarray  # in seconds
    positions: np.ndarray  # [row, column]
    lines: Sequence[int] = ()  # of its file, for each row

    def __post_init__(self) -> None:
        if not 0 < len(self.times) <= MAX_ROWS:
            count = len(self.times)
            raise ScenarioError(f"{self.source}: it has {count:,} rows. Give 1 to {MAX_ROWS:,}.")
        cells = np.column_stack([self.times, self.positions])
        for row, column in np.argwhere(~(np.abs(cells) <= LARGEST))[:1].tolist():
            name = ["time", *self.columns][column]
            raise self.error(row, f"{name} is {cells[row, column]}. Give a finite number.")
        steps = np.diff(self.times)
        is_a_copy = (steps == 0) & ~np.diff(self.positions, axis=0).any(axis=1)
        for row in (np.flatnonzero((steps <= 0) & ~is_a_copy)[:1] + 1).tolist():
            times = f"{self.times[row]:g} s follows {self.times[row - 1]:g} s"
            raise self.error(row, f"the time must grow from row to row, but {times}.")
        for name in (name for name, count in Counter(self.columns).items() if count > 1):
            raise ScenarioError(f"{self.source}: two columns are named {name}. Keep one.")

    def error(self, row: int, problem: str) -> ScenarioError:
        place = f":{self.lines[row]}" if self.lines else f", row {row + 1}"
        return ScenarioError(f"{self.source}{place}: {problem}")

    def checksum(self, scenario: ScenarioFile) -> int:
        """Of what the agents will do, so that the order of the columns does not count."""
        parts = [self.positions_of(scenario, name) for name in sorted(scenario.agents)]
        table = np.column_stack([self.times - self.times[0], *parts])
        return zlib.crc32((table.round(6) + 0.0).tobytes())

    def positions_of(self, scenario: ScenarioFile, name: str) -> np.ndarray:
        """One agent's outputs, as [row, channel]."""
        found = []
        for spec, names in zip(
            channels_of(scenario, scenario.agents[name]), _names_for(scenario, name), strict=True
        ):
            own, shared, _ = names
            column = next((choice for choice in names if choice in self.columns), None)
            if column is None:
                raise ScenarioError(
                    f"{self.source}: it has no column {own}. Add that, or {shared} for all agents."
                )
            values = self.positions[:, self.columns.index(column)]
            found.append(spec.offset + spec.ratio * values if column == shared != own else values)
        return np.column_stack(found)


def _names_for(scenario: ScenarioFile, name: str) -> list[tuple[str, str, str]]:
    """For each channel: its own column, one that serves all agents, and its driver's name."""
    shared = scenario.channels_for(name) or ["value"]
    joints = channel_names(scenario, name)
    others = {
        j for other in scenario.agents if other != name for j in channel_names(scenario, other)
    }
    unique = ["" if joint in others else joint for joint in joints]
    return list(zip(labels(scenario, name), shared, unique, strict=True))


def _known_columns(scenario: ScenarioFile) -> set[str]:
    known = {n for name in scenario.agents for names in _names_for(scenario, name) for n in names}
    return known - {""}


def _respelt(scenario: ScenarioFile, header: Sequence[str]) -> list[str]:
    """Capitals do not count in a title, unless they tell two columns apart."""
    spellings = defaultdict[str, list[str]](list)
    for name in _known_columns(scenario):
        spellings[name.lower()].append(name)
    matches = (spellings[title.lower()] for title in header)
    return [m[0] if len(m) == 1 else title for title, m in zip(header, matches, strict=True)]


def used_columns(scenario: ScenarioFile, source: str, header: Sequence[str]) -> list[int]:
    """Other columns may hold remarks, but one that begins with an agent's name is a slip."""
    known = _known_columns(scenario)
    for title in header:
        if title not in known and title.partition(".")[0] in scenario.agents:
            raise ScenarioError(
                f"{source}: unknown column {title}. {suggest(title, sorted(known))}"
            )
    return [index for index, title in enumerate(header) if title in known]


def read_path(scenario: ScenarioFile, file: str) -> PathTable:
    text = read_text(Path(file), THIN_OUT)
    if text.strip().count("\n") > MAX_ROWS + 100:
        raise ScenarioError(f"{file}: it has more than {MAX_ROWS:,} rows. {THIN_OUT}")
    table = read_table(text, file, mend=THIN_OUT)
    rows = trimmed(without_margins(table).rows) if trimmed(table.rows) else []
    header = [cell.value for cell in rows[0]] if rows else []
    if all(as_number(title) is not None for title in header):  # NumPy saves it as a comment
        header = table.remark
    else:
        rows = rows[1:]
    header = _respelt(scenario, header)
    titles = [title.lower().split("(")[0].strip() for title in header]
    if "time" not in titles:
        raise ScenarioError(f"{file}: no column is named time. Begin with a row of names.")
    used = [titles.index("time"), *used_columns(scenario, file, header)]
    cells = np.empty((len(rows), len(used)))
    for index, row in enumerate(rows):
        if len(row) > len(header):
            problem = f"it has {len(row)} cells, and there are {len(header)} names."
            raise ScenarioError(f"{file}:{row[0].line}: {problem} Check its separators.")
        for place, column in enumerate(used):
            text = row[column].value if column < len(row) else ""
            if (number := as_number(text)) is None:
                problem = f"{header[column]} is {text[:40]!r}. Give a finite number."
                raise ScenarioError(f"{file}:{row[0].line}: {problem}")
            cells[index, place] = number
    columns = [header[column] for column in used[1:]]
    return PathTable(file, columns, cells[:, 0], cells[:, 1:], [row[0].line for row in rows])
