"""Writes a live run to its folder as it goes, so that a kill or a power cut loses little."""

import json
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TextIO

from ..agent.journey import Tracking
from ..scenario.channels import labels
from ..scenario.resolved import Scenario
from .events import Event, append_events
from .files import row_pattern
from .folder import replace_file
from .recording import Row

OUTPUTS = "outputs.csv"
SYMBOLS = "symbols.csv"
RECORD = "record.csv"
PROGRESS = "progress.json"
FLUSH_INTERVAL = 0.25  # seconds


@dataclass
class Progress:
    """What a summary needs beside the rows and the events."""

    names: list[str]
    time: float = 0.0
    symbol_messages: int = 0
    link_control: int = 0
    serial_bytes: int = 0
    saturation: dict[str, dict[str, int]] = field(default_factory=dict)
    exploding: list[str] = field(default_factory=list)
    last_words: list[str] = field(default_factory=list)  # warnings about how the run ended
    failure: str = ""
    ended: bool = False  # whether its monitor saw it to its end


class Journal:
    """Rows and events wait here until `flush`. After an error of the disk, it records no more."""

    def __init__(self, folder: Path, scenario: Scenario, names: list[str], whole: bool) -> None:
        """Unless the record is `whole`, it has no symbols and no commands."""
        self._folder = folder
        columns = [label for name in names for label in labels(scenario, name)]
        streams = names if scenario.follows_paths else columns
        self._tracked = [f"{name}.{item}" for name in names for item in Tracking._fields]
        self._period = scenario.protocol.period
        self._output_pattern = row_pattern(scenario, len(columns), "f")
        self._symbol_pattern = row_pattern(scenario, len(streams), "i")
        self._channels = scenario.channels or ("value",)
        self._columns = columns
        header = ",".join(["time", *columns]) + "\n"
        self._pending: dict[str, list[str]] = {OUTPUTS: [header], RECORD: []}
        if whole:
            self._pending[SYMBOLS] = [",".join(["time", *streams]) + "\n"]
        self._events: list[Event] = []
        self._files: dict[str, TextIO] = {}
        self._syncing: threading.Thread | None = None
        self._rows = 0
        self.problem = ""  # why it records no more

    def add_row(self, row: Row) -> None:
        if self.problem:
            return
        time = self._rows * self._period
        if not self._rows:
            self._pending[RECORD].append(self._record_header(row))
        self._rows += 1
        self._pending[OUTPUTS].append(self._output_pattern % (time, *row.outputs))
        if SYMBOLS in self._pending:
            self._pending[SYMBOLS].append(self._symbol_pattern % (time, *row.symbols))
        numbers = time, *row.peaks, *row.reference, *row.commands, *row.centres, *row.tracking
        self._pending[RECORD].append(",".join(f"{number:.15g}" for number in numbers) + "\n")

    def _record_header(self, row: Row) -> str:
        names = ["time", "peak:spread", "peak:reference_error"]
        kinds: list[tuple[str, Sequence[str], Sequence[float]]] = [
            ("reference", self._channels, row.reference),
            ("command", self._columns, row.commands),
            ("centre", self._columns, row.centres),
            ("path", self._tracked, row.tracking),
        ]
        names += [f"{kind}:{name}" for kind, owners, values in kinds if values for name in owners]
        return ",".join(names) + "\n"

    def add_event(self, event: Event) -> None:
        if not self.problem:
            self._events.append(event)

    def flush(self, progress: Progress) -> None:
        if self.problem:
            return
        try:
            for name, lines in self._pending.items():
                if name not in self._files:
                    self._files[name] = (self._folder / name).open("w", encoding="utf-8")
                self._files[name].write("".join(lines))
                self._files[name].flush()
                lines.clear()
            append_events(self._folder, self._events)
            self._events.clear()
            replace_file(self._folder / PROGRESS, json.dumps(asdict(progress)))
        except OSError as error:
            self.problem = (
                f"the record ends at t = {progress.time:.2f} s, as {self._folder} cannot be "
                f"written: {error.strerror}."
            )
        if not (self.problem or (self._syncing and self._syncing.is_alive())):
            self._syncing = threading.Thread(target=self._sync, daemon=True)
            self._syncing.start()

    def _sync(self) -> None:
        """Against a power cut. A slow disk may take seconds over it."""
        with suppress(OSError):
            for name in *self._files, "events.csv", PROGRESS, ".":
                descriptor = os.open(self._folder / name, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)

    def close(self) -> None:
        for file in self._files.values():
            with suppress(OSError):  # the disk's error has been told
                file.close()


def read_progress(folder: Path) -> Progress | None:
    with suppress(OSError, ValueError, TypeError):
        return Progress(**json.loads((folder / PROGRESS).read_text(encoding="utf-8")))
    return None


def note_death(folder: Path, names: Sequence[str], obituary: str) -> None:
    """For a launcher, which alone sees a process end."""
    progress = read_progress(folder)
    time = progress.time + FLUSH_INTERVAL if progress else 0.0  # after all that was recorded
    with suppress(OSError):  # the monitor tells of a full disk
        append_events(folder, [Event(time, name, "died", obituary) for name in names])
