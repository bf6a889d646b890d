"""Drops the readings that a machine cannot have reached.

A push or a collision bends a machine's path, but does not break it. So a reading that leaves
the path is held back until the next ones tell which it was. If they form a track that leads back
to where the machine was last seen, it was pushed. If they do not, the sensor has jumped.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..control.setup import LARGEST_READING, Axis, gather

FASTEST_PUSH = 20  # jump limits per sample, on top of a bounce at the speed that it had
DRIFT = 0.05  # of the command's full effect: how wrong the model may be while it coasts
TRACK = 3
LATE_TRACK = 6  # readings in line that are no chance: at once, and amid garbage
REPEATS = 3
WINDOW = 5.0  # so many separate drops within so many seconds are no accident

Point = tuple[float, float]  # seconds since the last believed reading, and the miss


@dataclass
class _Doubt:
    """One row's readings since the last that was believed."""

    expected: float
    blind: float = 0.0
    track: list[Point] = field(default_factory=list)  # its first point, and its last two
    length: int = 0  # of the track
    dropped: bool = False  # whether any reading came, and was not believed

    def extend(self, miss: float, tolerance: float) -> None:
        """Add a point to the track. One that is out of line starts a new track."""
        track = self.track
        if len(track) > 1:
            (earlier, from_miss), (later, to_miss) = track[-2:]
            onward = (to_miss - from_miss) / (later - earlier) * (self.blind - later)
            if abs(miss - to_miss - onward) > tolerance + abs(onward) / 4:
                del track[:-1]
                self.length = 1
        track.append((self.blind, miss))
        del track[1:-2]
        self.length += 1


class Gate:
    """One row for each channel of each agent. It also continues readings that wrap."""

    def __init__(
        self, axes: Sequence[Axis], authority: np.ndarray, order: int, timeout: np.ndarray
    ) -> None:
        self._jump = gather(axes, "jump_limit")
        self._wrap = gather(axes, "wrap")
        self._timeout = timeout + 1e-9
        self.leaps = np.zeros(len(axes))  # breaks up to this size are true, as a base's are
        # A joint whose range is under a turn has only one turn that it can be in.
        low, high = np.clip(gather(axes, "position_limits"), -LARGEST_READING, LARGEST_READING).T
        self._home = (low + high) / 2
        self._homed = high - low < self._wrap
        self._wraps = bool(self._wrap.any())
        self._per_turn = np.divide(1, self._wrap, np.zeros(len(axes)), where=self._wrap > 0)
        self._drift = DRIFT * authority / math.factorial(order)
        self._order = order
        self.outputs = np.zeros(len(axes))  # the last believed, or where that has coasted to
        self.turns = np.zeros(len(axes))  # outputs less readings
        self.shifts = np.zeros(len(axes))  # breaks in the path that were believed after a doubt
        self._speeds = np.zeros(len(axes))
        self._unseen = np.ones(len(axes), bool)  # these rows believe their next finite reading
        self._all = np.ones(len(axes), bool)
        self._known = np.zeros(len(axes), bool)
        self._doubts: dict[int, _Doubt] = {}
        self._calm = False
        self._time = 0.0
        self._drops: list[list[float]] = [[] for _ in axes]
        self.flickering = np.zeros(len(axes), bool)

    def restart(self, rows: np.ndarray) -> None:
        self._unseen |= rows
        self._doubts = {row: doubt for row, doubt in self._doubts.items() if not rows[row]}
        self._calm = False

    def admit(
        self,
        readings: np.ndarray,
        step: float,
        speeds: Callable[[], np.ndarray],
        missed: np.ndarray | None,
    ) -> np.ndarray | None:
        """Update `outputs`. Return the rows that are believed, or None if all are.

        `speeds` gives the observer's estimates. Rows that `missed` this sample have no reading.
        """
        self._time += step
        finite = self._all
        whole = missed is None and np.vdot(readings, readings) < LARGEST_READING**2
        if not whole:
            finite = (np.abs(readings) < LARGEST_READING) & (True if missed is None else ~missed)
            whole = finite.all()
            readings = np.where(finite, readings, self.outputs)
        turns = self.turns
        if self._wraps:
            turns = self._wrap * np.rint((self.outputs - readings) * self._per_turn)
            if not self._calm:
                turns[~self._known] = 0.0  # the first reading stands as it is
                nearest = self._wrap * np.rint((self._home - readings) * self._per_turn)
                turns = np.where(self._unseen & self._homed, nearest, turns)
            readings = readings + turns
        change = readings - self.outputs
        travel = self._speeds * step
        # Twice the travel covers a stop, a bounce, and a sample that came late or twice.
        smooth = np.abs(change - travel) <= self._jump + 2 * np.abs(travel)
        if self._calm and whole and np.count_nonzero(smooth) == len(smooth):
            self.outputs = readings
            self.turns = turns
            self._speeds = change / step
            return None
        believed = finite & (smooth | self._unseen)
        estimated = speeds()
        self._speeds = np.where(self._unseen, 0.0, change / step)
        outputs = readings.copy()
        self.shifts = np.zeros(len(readings))
        for row in {*np.flatnonzero(~believed & ~self._unseen).tolist(), *self._doubts}:
            doubt = self._doubts.setdefault(row, _Doubt(self.outputs[row]))
            doubt.blind += step
            doubt.expected += estimated[row] * step
            verdict = None
            if finite[row]:
                verdict = self._judge(row, doubt, readings[row], abs(estimated[row]), step)
            believed[row] = verdict is not None
            if verdict is None:
                outputs[row] = doubt.expected
                doubt.dropped |= missed is None or not missed[row]
            else:
                self.shifts[row] = verdict[0]
                self._speeds[row] = estimated[row] + verdict[1]
                del self._doubts[row]
        self.outputs = outputs
        self.turns = np.where(believed, turns, self.turns)
        self._known |= believed
        self._unseen &= ~believed
        self._calm = not (self._doubts or self._unseen.any())
        return believed

    def _judge(
        self, row: int, doubt: _Doubt, reading: float, speed: float, step: float
    ) -> tuple[float, float] | None:
        """If this is the machine, return the break in its path and the speed that it has gained.

        Each test allows more than the one before, so that undoing a step that passed is no fault.
        """
        jump = self._jump[row]
        time = doubt.blind
        miss = reading - doubt.expected
        doubt.extend(miss, jump)
        drift = self._drift[row] * time**self._order
        if abs(miss) <= jump + min(jump, drift) + 2 * speed * step:
            if doubt.dropped:
                drops = self._drops[row] = [*self._drops[row][1 - REPEATS :], self._time]
                self.flickering[row] |= len(drops) == REPEATS and drops[-1] - drops[0] < WINDOW
            return (miss if doubt.dropped else 0.0), 0.0
        began, first_miss = doubt.track[0]
        if doubt.length < (TRACK if began < 2.5 * step or self.leaps[row] else LATE_TRACK):
            return None
        slope = (miss - first_miss) / (time - began)
        origin = first_miss - slope * began
        reach = (3 if time > self._timeout[row] else 2) * jump
        reach += speed * (began + step) + self._drift[row] * began**self._order
        leads_back = min(abs(origin), abs(first_miss)) <= reach or origin * first_miss < 0
        if (leads_back or abs(first_miss) <= self.leaps[row]) and abs(
            slope
        ) <= 2 * speed + FASTEST_PUSH * jump / step:
            return sorted((0.0, origin, miss))[1], slope
        return None

    def _rows(self, test: Callable[[int, _Doubt], bool]) -> np.ndarray:
        found = np.zeros(len(self.outputs), bool)
        found[list(self._doubts)] = [test(*item) for item in self._doubts.items()]
        return found

    def doubted(self) -> np.ndarray:
        """The rows whose last reading was not believed."""
        return self._rows(lambda _, doubt: True)

    def overdue(self) -> np.ndarray:
        """Those that have had none to believe for their timeout."""
        return self._rows(lambda row, doubt: doubt.blind > self._timeout[row])

    def jumped(self) -> np.ndarray:
        """Those whose readings have formed a steady track somewhere else."""
        return self._rows(lambda _, doubt: doubt.length >= LATE_TRACK)
