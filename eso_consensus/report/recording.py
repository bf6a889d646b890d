"""Gathers what a listener hears of a live run into rows."""

import math
from array import array
from collections import deque

import numpy as np

from ..build import samples_per_period
from ..scenario.schema import Scenario
from .result import Result

UNHEARD = 1.0  # seconds of real time after which an output counts as unknown


class Track:
    """One agent. In lockstep its messages are counted into rows; in real time the clock is."""

    def __init__(self, scenario: Scenario, name: str) -> None:
        self._lockstep = scenario.timing == "lockstep"
        self._max_symbol = scenario.protocol.max_symbol
        self._per_row = samples_per_period(scenario, name)
        self.outputs, self.commands, self.symbols = array("d"), array("d"), array("b", [0])
        self.output, self.command, self.heard_at = math.nan, math.nan, -math.inf
        self.samples = self._answers = self.symbol_messages = self.link_control = 0
        self._fresh: deque[int] = deque(maxlen=8)

    def hear_output(self, value: float, now: float) -> None:
        if self._lockstep and self.samples % self._per_row == 0:
            self.outputs.append(value)
        self.output, self.heard_at, self.samples = value, now, self.samples + 1

    def hear_command(self, value: float) -> None:
        if self._lockstep and self._answers % self._per_row == 0:
            self.commands.append(value)
        self.command, self._answers = value, self._answers + 1

    def hear_value(self, value: int) -> None:
        if abs(value) > self._max_symbol:
            self.link_control += 1
        else:
            self.symbol_messages += 1
            (self.symbols if self._lockstep else self._fresh).append(value)

    def close_row(self, now: float) -> None:
        if self.outputs:
            self.symbols.append(self._fresh.popleft() if self._fresh else 0)
        self.outputs.append(self.output if now - self.heard_at < UNHEARD else math.nan)
        self.commands.append(self.command)

    @property
    def rows(self) -> int:
        return min(len(self.outputs), len(self.commands), len(self.symbols))


class Recording:
    def __init__(self, scenario: Scenario, names: list[str]) -> None:
        self._scenario = scenario
        self.tracks = {name: Track(scenario, name) for name in names}
        self.reference = scenario.reference.value if scenario.reference else math.nan
        self._references = array("d")
        self._due: float | None = None

    @property
    def rows(self) -> int:
        return len(self._references)

    @property
    def time(self) -> float:
        return max(0, self.rows - 1) * self._scenario.protocol.period

    @property
    def complete(self) -> bool:
        return self.rows > self._scenario.periods

    def update(self, clock: float, now: float) -> None:
        """Close the rows that are due by `clock`, which may be simulated. `now` is steady."""
        tracks, period = self.tracks.values(), self._scenario.protocol.period
        if self._scenario.timing == "real_time" and all(track.samples for track in tracks):
            if self._due is None or abs(clock - self._due) > period + 10:  # the clock jumped
                self._due = clock
            while self._due <= clock and all(t.rows <= self._scenario.periods for t in tracks):
                self._due += period
                for track in tracks:
                    track.close_row(now)
        self._references.extend([self.reference] * (min(t.rows for t in tracks) - self.rows))

    def spread(self) -> float:
        agents, row = self._scenario.agents, self.rows - 1
        return float(np.ptp([t.outputs[row] - agents[n].offset for n, t in self.tracks.items()]))

    def result(self) -> Result:
        tracks, specs = self.tracks.values(), map(self._scenario.agents.__getitem__, self.tracks)
        sensors = [spec.hardware or spec.plant for spec in specs]

        def table(kind: str) -> np.ndarray:
            return np.array([getattr(track, kind)[: self.rows] for track in tracks]).T

        return Result(
            self._scenario,
            list(self.tracks),
            table("outputs"),
            table("symbols"),
            table("commands"),
            np.array(self._references) if self._scenario.reference else None,
            sum(track.symbol_messages for track in tracks),
            sum(track.link_control for track in tracks),
            saturation={},
            resolution=max(sensor.resolution for sensor in sensors if sensor),
        )
