"""The gate, which decides which readings the observer gets.

A push or a collision bends a robot's path, but does not break it. So a reading that leaves
the path is held back until the next ones tell which it was. If they form a track that leads back
to where the robot was last seen, it was pushed. If they do not, the sensor has jumped.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import LARGEST_READING, floats
from ..scenario.batch import Batch
from .envelope import Envelope
from .supervisor import Alarm, Event
from .watchdog import blind_time, longest_gap

# Jump limits per sample that a push can add, on top of a bounce at the speed that the robot had.
# At 200 Hz and 12 bits that is 60 rad/s, which no hand reaches.
FASTEST_PUSH = 20
# Of the command's full effect: how wrong the model may be while it coasts. A load changes slowly.
MODEL_ERROR = 0.05
# In rad/s². A leader is moved by hand, so its path bends as no model foresees.
FLICK_ACCELERATION = 400.0
SHARPEST_TURN = 0.5  # rad between two readings: 10 rad/s at 20 Hz
TRACK = 3  # readings in line, straight after a good one. Any two are in line
LATE_TRACK = 6  # the same amid garbage, where three may line up by chance
FLICKER_DROPS = 3  # so many separate drops ...
FLICKER_WINDOW = 5.0  # ... within so many seconds are no accident, and are worth a warning


class Gate:
    """For simulated plants, whose every finite reading is true. Each row is one channel."""

    def __init__(self, rows: int) -> None:
        self.outputs = np.zeros(rows)  # the last accepted, or where that has coasted to
        self.turns = np.zeros(rows)  # outputs less readings, for readings that wrap
        self.shifts = np.zeros(rows)  # jumps that were accepted in this sample
        self.total_shifts = np.zeros(rows)
        self.extra_time = 0.0  # seconds that uneven readings add to its patience
        self._readings = self.outputs

    def admit(
        self,
        readings: np.ndarray,
        step: float,
        speeds: Callable[[], np.ndarray],
        missed: np.ndarray | None,
    ) -> np.ndarray | None:
        """Update `outputs`. Return the rows that are accepted, or None if all plainly are.

        `speeds` gives the observer's estimates. Rows that `missed` this sample have no reading.
        """
        self._readings = self.outputs = readings
        if np.vdot(readings, readings) < LARGEST_READING**2:
            return None
        accepted = ~self.rejected()
        self.outputs = np.where(accepted, readings, 0.0)
        return accepted

    def alarms(self, engaged: np.ndarray) -> Iterator[Alarm]:
        """What follows from a sample for which `admit` returned rows."""
        readings = self._readings
        yield Alarm(
            Event.BAD_READINGS, self.rejected(), lambda row: f"unusable reading {readings[row]}"
        )

    def rejected(self) -> np.ndarray:
        """The rows whose last reading was not accepted."""
        return ~(np.abs(self._readings) < LARGEST_READING)

    def restart(self, rows: np.ndarray) -> None:
        """These rows accept their next finite reading, wherever it lies."""

    def clear_warnings(self, rows: np.ndarray) -> None:
        """These rows have engaged anew."""

    def warning(self, row: int) -> str:
        return ""


class HeadingGate:
    """A heading is accepted if it is finite, and near to the last finite one."""

    def __init__(self, robots: int) -> None:
        self._last_read = np.full(robots, np.nan, complex)

    def admit(self, headings: np.ndarray) -> np.ndarray:
        """Each is a complex number of size 1. So a lasting jump is rejected only once."""
        finite = np.isfinite(headings)
        jumped = np.abs(headings - self._last_read) > SHARPEST_TURN
        self._last_read = np.where(finite, headings, self._last_read)
        return finite & ~jumped


class Point(NamedTuple):
    """One reading that came during a `Gap`."""

    time: float  # since the last accepted reading
    miss: float  # the reading less the expected output


class Verdict(NamedTuple):
    """What an accepted reading says of the time in which none was accepted."""

    jump: float  # the break in the path
    speed_change: float


class Gap:
    """One row's readings since the last that was accepted."""

    def __init__(self, expected: float) -> None:
        self.expected = expected  # where the robot should be by now
        self.duration = 0.0
        self.had_outlier = False  # whether any reading came, and was not accepted
        self.track: list[Point] = []  # of readings that are in line: the first, and the last two
        self.track_length = 0

    def extend_track(self, miss: float, tolerance: float) -> None:
        """Add a point to the track. One that is out of line starts a new track."""
        if len(self.track) > 1:
            earlier, later = self.track[-2:]
            slope = (later.miss - earlier.miss) / (later.time - earlier.time)
            onward = slope * (self.duration - later.time)
            if abs(miss - later.miss - onward) > tolerance + abs(onward) / 4:
                self.track = [later]
                self.track_length = 1
        self.track.append(Point(self.duration, miss))
        del self.track[1:-2]
        self.track_length += 1


class Unwrapper:
    """Finds the whole turns that continue a reading which wraps."""

    def __init__(self, batch: Batch) -> None:
        self._wrap = floats(keys.wrap or 0.0 for keys in batch.hardware)
        self._per_turn = np.divide(1, self._wrap, np.zeros(len(batch)), where=self._wrap > 0)
        low, high = np.clip(
            floats(keys.position_limits for keys in batch.hardware),
            -LARGEST_READING,
            LARGEST_READING,
        ).T
        self._middle = (low + high) / 2
        self._within_one_turn = high - low < self._wrap

    def turns(self, readings: np.ndarray, near: np.ndarray) -> np.ndarray:
        """What to add to the readings, to bring them nearest to `near`."""
        return self._wrap * np.rint((near - readings) * self._per_turn)

    def after_restart(
        self, turns: np.ndarray, readings: np.ndarray, restarted: np.ndarray, known: np.ndarray
    ) -> np.ndarray:
        """The very first reading stands as it is. A range under a turn has only one to be in."""
        turns = np.where(known, turns, 0.0)
        inside = self.turns(readings, self._middle)
        return np.where(restarted & self._within_one_turn, inside, turns)


class SensorGate(Gate):
    """The gate for real sensors. It raises `bad readings` if none is possible for too long."""

    def __init__(
        self,
        batch: Batch,
        envelope: Envelope,
        catch_up: Callable[[], tuple[np.ndarray | float, np.ndarray | float]],
    ) -> None:
        """`catch_up` tells how far each row may move at once, because it was commanded to."""
        order = batch.order
        super().__init__(len(batch))
        self._names = batch.names
        self._catch_up = catch_up
        self._largest_correction = envelope.largest_correction
        self._jump_limits = floats(keys.jump_limit for keys in batch.hardware)
        self._plain_change = min(self._jump_limits.min(), 1e3) ** 2
        self._timeouts = floats(map(blind_time, batch.channels))
        self._may_resume = floats(map(longest_gap, batch.channels)) > self._timeouts
        self._hand_acceleration = FLICK_ACCELERATION if batch.passive else 0.0
        self._unwrapper = Unwrapper(batch) if any(keys.wrap for keys in batch.hardware) else None
        self._order = order
        self._drift = (
            MODEL_ERROR * batch.authority / math.factorial(order)
        )  # times t^r, as it coasts
        self._change = np.zeros(len(batch))  # of the outputs in the last step
        self._last_step = 1.0
        self._restarted = np.ones(len(batch), bool)  # these rows accept their next finite reading
        self._known = np.zeros(len(batch), bool)  # these have accepted one at some time
        self._gaps: dict[int, Gap] = {}
        self._steady = False  # whether every row accepted its last reading
        self._time = 0.0
        self._drop_times = [deque[float](maxlen=FLICKER_DROPS) for _ in batch.channels]
        self._flickering = np.zeros(len(batch), bool)

    def restart(self, rows: np.ndarray) -> None:
        self._restarted |= rows
        self._gaps = {row: gap for row, gap in self._gaps.items() if not rows[row]}
        self._steady = False

    def admit(
        self,
        readings: np.ndarray,
        step: float,
        speeds: Callable[[], np.ndarray],
        missed: np.ndarray | None,
    ) -> np.ndarray | None:
        self._time += step
        if self._steady and missed is None:
            # The usual sample is within the jump limit of the last, and needs no more tests.
            unwrapped = readings + self.turns if self._unwrapper else readings
            change = unwrapped - self.outputs
            if np.vdot(change, change) <= self._plain_change:
                self._move_to(unwrapped, change, step)
                return None

        finite = np.abs(readings) < LARGEST_READING
        if missed is not None:
            finite &= ~missed
        readings, turns = self._unwrapped(np.where(finite, readings, self.outputs))
        change = readings - self.outputs
        travel = self._change * (step / self._last_step)
        # Twice the travel covers a stop, a bounce, and a sample that came late or twice.
        on_path = np.abs(change - travel) <= self._jump_limits + 2 * np.abs(travel)
        commanded = np.clip(change, *self._catch_up())
        as_commanded = np.abs(change - commanded) <= self._jump_limits
        accepted = finite & (on_path | as_commanded | self._restarted)
        if self._steady and np.count_nonzero(accepted) == len(accepted):
            self.turns = turns
            self._move_to(readings, change, step)
            return None

        for row in np.flatnonzero(~accepted & ~self._restarted).tolist():
            self._gaps.setdefault(row, Gap(self.outputs[row]))
        self._move_to(readings, np.where(self._restarted, 0.0, change), step)
        self._follow_gaps(accepted, finite, speeds(), missed)
        self.total_shifts = self.total_shifts + self.shifts
        self.turns = np.where(accepted, turns, self.turns)
        self._known |= accepted
        self._restarted &= ~accepted
        self._steady = not (self._gaps or self._restarted.any())
        return accepted

    def _move_to(self, outputs: np.ndarray, change: np.ndarray, step: float) -> None:
        self.outputs = outputs
        self._change = change
        self._last_step = step

    def _unwrapped(self, readings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The readings in the turn nearest to the outputs, and the turns that this added."""
        if self._unwrapper is None:
            return readings, self.turns
        turns = self._unwrapper.turns(readings, self.outputs)
        if not self._steady:
            turns = self._unwrapper.after_restart(turns, readings, self._restarted, self._known)
        return readings + turns, turns

    def _follow_gaps(
        self,
        accepted: np.ndarray,
        finite: np.ndarray,
        speeds: np.ndarray,
        missed: np.ndarray | None,
    ) -> None:
        """Close each gap whose reading is the robot's, and coast in the others."""
        step = self._last_step
        self.shifts = np.zeros(len(accepted))
        for row, gap in list(self._gaps.items()):
            gap.duration += step
            gap.expected += speeds[row] * step
            verdict = None
            if finite[row]:
                verdict = self._judge(row, gap, abs(speeds[row]))
            accepted[row] = verdict is not None
            if verdict is None:
                self.outputs[row] = gap.expected
                gap.had_outlier |= missed is None or not missed[row]
            else:
                self.shifts[row] = verdict.jump
                self._change[row] = (speeds[row] + verdict.speed_change) * step
                del self._gaps[row]

    def _judge(self, row: int, gap: Gap, speed: float) -> Verdict | None:
        """Return None unless the row's reading is the robot's.

        Each test allows more than the one before, so that undoing a step that passed is no fault.
        """
        jump_limit = self._jump_limits[row]
        correction = self._largest_correction
        step = self._last_step
        miss = self.outputs[row] - gap.expected
        gap.extend_track(miss, jump_limit + self._hand_acceleration * step**2)

        drift = self._drift[row] * gap.duration**self._order
        back_on_path = abs(miss) <= jump_limit + min(jump_limit, drift) + 2 * speed * step
        if back_on_path and not gap.had_outlier:
            return Verdict(0.0, 0.0)
        if back_on_path:
            self._note_drop(row)
            return Verdict(miss, 0.0)

        first = gap.track[0]
        began_at_once = first.time < 2.5 * step  # within two samples of the last good reading
        if gap.track_length < (TRACK if began_at_once or correction else LATE_TRACK):
            return None
        slope = (miss - first.miss) / (gap.duration - first.time)
        if abs(slope) > 2 * speed + FASTEST_PUSH * jump_limit / step:
            return None

        # Follow the track back to the last accepted reading. A push starts from there.
        miss_at_start = first.miss - slope * first.time
        last_chance = self._is_overdue(row, gap)
        # The track may start two jump limits away, or three when the alternative is a fault.
        reach = (3 if last_chance else 2) * jump_limit
        reach += speed * (first.time + step) + self._drift[row] * first.time**self._order
        crosses_the_path = miss_at_start * first.miss < 0
        leads_back = crosses_the_path or min(abs(miss_at_start), abs(first.miss)) <= reach
        if not (leads_back or abs(first.miss) <= correction):
            return None
        jump = min(max(miss_at_start, min(0.0, miss)), max(0.0, miss))  # between 0 and the miss
        return Verdict(jump, slope)

    def _is_overdue(self, row: int, gap: Gap) -> bool:
        return bool(gap.duration > self._timeouts[row] + self.extra_time + 1e-9)

    def _note_drop(self, row: int) -> None:
        times = self._drop_times[row]
        times.append(self._time)
        if len(times) == FLICKER_DROPS and times[-1] - times[0] < FLICKER_WINDOW:
            self._flickering[row] = True

    def _rows_where(self, test: Callable[[int, Gap], bool]) -> np.ndarray:
        found = np.zeros(len(self.outputs), bool)
        for row, gap in self._gaps.items():
            found[row] = test(row, gap)
        return found

    def rejected(self) -> np.ndarray:
        return self._rows_where(lambda row, gap: True)

    def alarms(self, engaged: np.ndarray) -> Iterator[Alarm]:
        overdue = self._rows_where(self._is_overdue)
        yield Alarm(Event.BLIND, overdue & self._may_resume)
        yield Alarm(Event.BAD_READINGS, overdue & ~self._may_resume, self._no_possible_reading)
        # Until it engages, nothing depends on the old position, which may have been the false one.
        elsewhere = self._rows_where(lambda row, gap: gap.track_length >= LATE_TRACK)
        yield Alarm(Event.RESTART, elsewhere & ~engaged)

    def _no_possible_reading(self, row: int) -> str:
        return (
            f"{self._names[row]} has had no plausible reading for {self._timeouts[row]:g} s. "
            "Its sensor has failed, sends NaN or has jumped, or another node publishes it. If it "
            "is an angle that wraps, give hardware.wrap. If it is only noisy or coarse, give "
            "hardware.noise, or raise hardware.jump_limit."
        )

    def clear_warnings(self, rows: np.ndarray) -> None:
        self._flickering &= ~rows

    def warning(self, row: int) -> str:
        if not self._flickering[row]:
            return ""
        return (
            f"implausible readings of {self._names[row]} keep coming, and are dropped. "
            "The likely cause is a second publisher on its state_topic, or a bad cable."
        )
