"""Gathers what a listener hears of a live run into rows, and keeps none that it has passed on."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..agent.journey import Tracking
from ..arrays import LARGEST_READING
from ..robots.kinds import robot_of, share_a_space
from ..robots.plain import outputs_of
from ..scenario.channels import reference_values, split
from ..scenario.resolved import Scenario, samples_per_period
from .disagreement import Disagreement, Trace

T = TypeVar("T")

UNHEARD = 1.0  # seconds of real time after which an output counts as unknown ...
UNHEARD_SAMPLES = 3  # ... or so many samples, if that is longer
MOST_SAMPLES = 100_000  # that are kept while no row closes


class Row(NamedTuple):
    """The group at the start of a period. A part that the run does not have is empty."""

    outputs: list[float]
    symbols: list[int]
    commands: list[float]
    centres: list[float]
    reference: list[float]
    peaks: list[float]  # the largest spread and reference error in the period before
    tracking: list[float]  # on paths, each agent's `Tracking`


class Track:
    """One agent. In lockstep its messages are counted into rows; in real time the clock is."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._lockstep = scenario.timing == "lockstep"
        self._width = scenario.width_of(name)
        self._streams = scenario.width  # symbols in a period
        self.tracking: Sequence[float] = Tracking()
        self._max_symbol = scenario.protocol.max_symbol
        self._per_row = samples_per_period(scenario, name)
        self._wraps = [getattr(spec.hardware, "wrap", None) for spec in split(scenario, name)]
        self._robot = robot_of(scenario, name)
        self._unheard = max(UNHEARD, UNHEARD_SAMPLES / scenario.agents[name].rate)
        self._since_row: deque[Sequence[float]] = deque(maxlen=max(MOST_SAMPLES, self._per_row))
        self._last_row: Sequence[float] | None = None
        # What the rows that are not yet passed on will hold. Each period ends with its row.
        self.periods: deque[list[Sequence[float]]] = deque()  # their samples
        self.commands = deque[float]()
        self.centres = deque[float]()
        self.symbols = deque([0] * self._streams)
        self._unknown = self._turned = [math.nan] * self._width
        self.output: Sequence[float] = self._unknown
        self.command: Sequence[float] = self._unknown
        self.centre: Sequence[float] = self._unknown
        self.heard_at = -math.inf
        self.samples = self._answers = self.symbol_messages = self.link_control = 0
        self._fresh: deque[int] = deque(maxlen=8 * self._streams)

    def hear_reading(self, reading: Sequence[float], now: float) -> None:
        values = outputs_of(self._robot, reading, self._width)
        if self._robot.body:
            self.centre = self._robot.centre(reading)
        if any(self._wraps):
            values = list(map(_continued, values, self._turned, self._wraps))
            self._turned = values if all(map(math.isfinite, values)) else self._turned
        if self._lockstep and self.samples % self._per_row == 0:
            self._add_row(values)
        elif self._lockstep or all(abs(value) < LARGEST_READING for value in values):
            self._since_row.append(values)
        self.output = values
        self.heard_at = now
        self.samples = self.samples + 1

    def _add_row(self, values: Sequence[float]) -> None:
        """End a period. Its samples are taken as evenly spaced, from the last row to this one."""
        if self._since_row and self._since_row[-1] is values:
            self._since_row.pop()
        self.periods.append([self._last_row or values, *self._since_row, values])
        self._since_row.clear()
        self._last_row = values

    def hear_frame(self, frame: Sequence[float]) -> None:
        """Its agent has found where the frame of its readings lies."""
        self._robot.frame = frame

    def hear_command(self, values: Sequence[float]) -> None:
        if self._lockstep and self._answers % self._per_row == 0:
            self.commands.extend(values)
        self.command = values
        self._answers = self._answers + 1

    def hear_value(self, value: int) -> None:
        if abs(value) > self._max_symbol:
            self.link_control += 1
        else:
            self.symbol_messages += 1
            (self.symbols if self._lockstep else self._fresh).append(value)

    def close_row(self, now: float) -> None:
        if self._last_row:
            whole = len(self._fresh) >= self._streams
            self.symbols.extend(self._fresh.popleft() if whole else 0 for _ in range(self._streams))
        self._add_row(self.output if now - self.heard_at < self._unheard else self._unknown)
        self.commands.extend(self.command)
        if self._robot.body:
            self.centres.extend(self.centre)

    def rows(self, outputs_only: bool) -> int:
        """The whole rows that wait here."""
        others = len(self.commands) // self._width, len(self.symbols) // self._streams
        return len(self.periods) if outputs_only else min(len(self.periods), *others)

    def take(self, cells: deque[T]) -> list[T]:
        """One row of its commands or its centres."""
        return _take(cells, self._width)


def _continued(reading: float, last: float, wrap: float | None) -> float:
    """The reading in the turn nearest to the last one. Garbage stays as it is."""
    if not (wrap and abs(reading - last) < 1e6 * wrap):
        return reading
    return reading + wrap * round((last - reading) / wrap)


def _take(cells: deque[T], count: int) -> list[T]:
    return [cells.popleft() for _ in range(min(count, len(cells)))]


class Recording:
    def __init__(self, scenario: Scenario, names: list[str], outputs_only: bool = False) -> None:
        self._outputs_only = outputs_only
        self._scenario = scenario
        self._disagreement = None if scenario.follows_paths else Disagreement(scenario, names)
        self._has_centres = share_a_space(scenario)
        self.tracks = {name: Track(scenario, name) for name in names}
        self.reference: Sequence[float] = reference_values(scenario)
        self._newest: Row | None = None
        self.rows = 0
        self._due: float | None = None

    @property
    def time(self) -> float:
        return max(0, self.rows - 1) * self._scenario.protocol.period

    @property
    def complete(self) -> bool:
        return self.rows > self._scenario.periods

    def update(self, clock: float, now: float) -> list[Row]:
        """Return the rows that are due by `clock`, which may be simulated. `now` is steady."""
        tracks = self.tracks.values()
        period = self._scenario.protocol.period
        if self._scenario.timing == "real_time" and all(track.samples for track in tracks):
            if self._due is None or abs(clock - self._due) > period + 10:  # the clock jumped
                self._due = clock
            while self._due <= clock and self.rows + self._waiting() <= self._scenario.periods:
                self._due += period
                for track in tracks:
                    track.close_row(now)
        return [self._take_row() for _ in range(self._waiting())]

    def _waiting(self) -> int:
        return min(track.rows(self._outputs_only) for track in self.tracks.values())

    def _take_row(self) -> Row:
        width = self._scenario.width
        tracks = self.tracks.values()
        periods = [track.periods.popleft() for track in tracks]
        reference = [*self.reference] if self._scenario.reference else []
        symbols = [symbol for track in tracks for symbol in _take(track.symbols, width)]
        commands = [command for track in tracks for command in track.take(track.commands)]
        centres = [centre for track in tracks for centre in track.take(track.centres)]
        self._newest = Row(
            outputs=[output for samples in periods for output in samples[-1]],
            symbols=[] if self._outputs_only else symbols,
            commands=[] if self._outputs_only else commands,
            centres=centres if self._has_centres else [],
            reference=reference,
            peaks=self._peaks(periods, reference),
            tracking=[] if self._disagreement else [n for track in tracks for n in track.tracking],
        )
        self.rows += 1
        return self._newest

    def _peaks(self, periods: list[list[Sequence[float]]], reference: list[float]) -> list[float]:
        if self._disagreement is None:
            return [0.0, 0.0]
        width = self._scenario.width
        traces = [
            Trace(slice(number * width, (number + 1) * width), np.array(samples))
            for number, samples in enumerate(periods)
        ]
        before = self._newest.reference if self._newest else reference
        targets = np.array([before, reference]) if reference else None
        return self._disagreement.peaks(traces, 1, targets).ravel().tolist()

    def spread(self) -> float:
        """In the newest row. On paths, it is the largest error."""
        assert self._newest
        if self._disagreement is None:
            return max(track.tracking[1] for track in self.tracks.values())
        return float(self._disagreement(np.array([self._newest.outputs]), None)[0, 0])
