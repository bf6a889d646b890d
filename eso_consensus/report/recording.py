"""Gathers what a listener hears of a live run into rows."""

import math
from array import array
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..assembly.setup import samples_per_period
from ..control.setup import LARGEST_READING
from ..robots.kinds import inspection_of, robot_of, share_a_space
from ..robots.plain import outputs_of
from ..scenario.channels import reference_values, split
from ..scenario.resolved import Scenario
from .disagreement import Disagreement, Trace
from .result import Result

UNHEARD = 1.0  # seconds of real time after which an output counts as unknown ...
UNHEARD_SAMPLES = 3  # ... or so many samples, if that is longer
MOST_SAMPLES = 100_000  # that are kept while no row closes


class Track:
    """One agent. In lockstep its messages are counted into rows; in real time the clock is."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._lockstep = scenario.timing == "lockstep"
        self._width = scenario.width
        self._max_symbol = scenario.protocol.max_symbol
        self._per_row = samples_per_period(scenario, name)
        self._wraps = [getattr(spec.hardware, "wrap", None) for spec in split(scenario, name)]
        self._robot = robot_of(scenario, name)
        self._unheard = max(UNHEARD, UNHEARD_SAMPLES / scenario.agents[name].rate)
        self._since_row: deque[Sequence[float]] = deque(maxlen=max(MOST_SAMPLES, self._per_row))
        self.periods: deque[list[Sequence[float]]] = deque()  # their samples, until judged
        self.outputs = array("d")
        self.commands = array("d")
        self.centres = array("d")
        self.symbols = array("b", [0] * self._width)
        self._unknown = self._turned = [math.nan] * self._width
        self.output: Sequence[float] = self._unknown
        self.command: Sequence[float] = self._unknown
        self.centre: Sequence[float] = self._unknown
        self.heard_at = -math.inf
        self.samples = self._answers = self.symbol_messages = self.link_control = 0
        self._fresh: deque[int] = deque(maxlen=8 * self._width)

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
        if self.outputs:
            self.periods.append([self.outputs[-self._width :], *self._since_row, values])
        self._since_row.clear()
        self.outputs.extend(values)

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
        if self.outputs:
            whole = len(self._fresh) >= self._width
            self.symbols.extend(self._fresh.popleft() if whole else 0 for _ in self._unknown)
        self._add_row(self.output if now - self.heard_at < self._unheard else self._unknown)
        self.commands.extend(self.command)
        if self._robot.body:
            self.centres.extend(self.centre)

    def rows(self, outputs_only: bool) -> int:
        kept = (self.outputs, self.commands, self.symbols)[: 1 if outputs_only else 3]
        return min(len(cells) for cells in kept) // self._width


def _continued(reading: float, last: float, wrap: float | None) -> float:
    """The reading in the turn nearest to the last one. Garbage stays as it is."""
    if not (wrap and abs(reading - last) < 1e6 * wrap):
        return reading
    return reading + wrap * round((last - reading) / wrap)


class Recording:
    def __init__(self, scenario: Scenario, names: list[str], outputs_only: bool = False) -> None:
        self._outputs_only = outputs_only
        self._scenario = scenario
        self._disagreement = Disagreement(scenario, names)
        self.tracks = {name: Track(scenario, name) for name in names}
        self.reference: Sequence[float] = reference_values(scenario)
        self._references = array("d")
        self._peaks = array("d")  # both errors of each whole period, in turn
        self.rows = 0
        self._due: float | None = None

    @property
    def time(self) -> float:
        return max(0, self.rows - 1) * self._scenario.protocol.period

    @property
    def complete(self) -> bool:
        return self.rows > self._scenario.periods

    def update(self, clock: float, now: float) -> None:
        """Close the rows that are due by `clock`, which may be simulated. `now` is steady."""
        tracks = self.tracks.values()
        period = self._scenario.protocol.period
        if self._scenario.timing == "real_time" and all(track.samples for track in tracks):
            if self._due is None or abs(clock - self._due) > period + 10:  # the clock jumped
                self._due = clock
            while self._due <= clock and self._filled() <= self._scenario.periods:
                self._due += period
                for track in tracks:
                    track.close_row(now)
        before = self.rows
        self.rows = self._filled()
        self._references.extend([*self.reference] * (self.rows - before))
        for period in range(len(self._peaks) // 2, self.rows - 1):
            self._judge(period)

    def _judge(self, period: int) -> None:
        width = self._scenario.width
        traces = [
            Trace(slice(number * width, (number + 1) * width), np.array(track.periods.popleft()))
            for number, track in enumerate(self.tracks.values())
        ]
        targets = None
        if self._scenario.reference:
            targets = np.reshape(self._references[period * width : (period + 2) * width], (2, -1))
        self._peaks.extend(self._disagreement.peaks(traces, 1, targets).ravel())

    def _filled(self) -> int:
        return min(track.rows(self._outputs_only) for track in self.tracks.values())

    def _table(self, kind: str, first: int = 0) -> np.ndarray:
        width = self._scenario.width
        cells = slice(first * width, self.rows * width)
        parts = [np.array(getattr(track, kind)[cells]) for track in self.tracks.values()]
        return np.hstack([part.reshape(-1, width) for part in parts])

    def spread(self) -> float:
        """In the newest row."""
        return float(self._disagreement(self._table("outputs", self.rows - 1), None)[0, 0])

    def result(self) -> Result:
        scenario = self._scenario
        tracks = self.tracks.values()
        specs = [spec for name in self.tracks for spec in split(scenario, name)]
        references = np.array(self._references)
        if scenario.channels:
            references = references.reshape(-1, scenario.width)
        unheard = np.zeros((0, len(specs)))
        caveats = {inspection_of(scenario, name).caveat for name in self.tracks}
        return Result(
            scenario,
            list(self.tracks),
            self._table("outputs"),
            unheard if self._outputs_only else self._table("symbols"),
            unheard if self._outputs_only else self._table("commands"),
            references if scenario.reference else None,
            sum(track.symbol_messages for track in tracks),
            sum(track.link_control for track in tracks),
            saturation={},
            centres=self._table("centres") if share_a_space(scenario) else None,
            resolution=max((s.hardware or s.simulated).resolution / abs(s.ratio) for s in specs),
            caveat=" ".join(sorted(caveats)).strip(),
            peaks=np.reshape(self._peaks, (-1, 2)).T,
        )
