"""What each kind of driver takes, and how it is stopped.

An interface turns the law's u into commands, with one row for each channel of each agent.
NaN stands for a command that must not be sent.
"""

from collections.abc import Sequence

import numpy as np

from ...control.setup import Setup, gather
from ...safety.supervisor import Event

STOP_REPEATS = 10  # times that a stop is sent before the agent falls silent
LEAD_TIME = 0.25  # seconds of motion by which a position target may lead, on top of the delay


class Effort:
    """The command is u. The safe command is sent whenever the agent is not engaged."""

    loaded = True  # the command also holds a load, which falls while the agent warms up

    def __init__(self, setups: Sequence[Setup]) -> None:
        tunings = [tuning for setup in setups for tuning in setup.tunings]
        self._safe = gather(tunings, "safe_command")
        self._gain = gather(tunings, "input_gain")
        self._limit = gather(tunings, "command_limit")
        self._full = np.copysign(self._limit, self._gain)

    def outputs(self, readings: np.ndarray) -> np.ndarray:
        return readings

    def believe(self, rows: np.ndarray | None) -> None:
        """These rows' last outputs are true. None stands for all."""

    def limit(self, u: np.ndarray) -> np.ndarray:
        """`u` within any limits that span several rows."""
        return u

    @property
    def stopping(self) -> bool:
        """Whether a stop is still to be repeated before the silence."""
        return False

    def advance(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """Let `u` act for `step`. Return the outputs as the observer is to see them."""
        return outputs

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        """These rows start to drive."""

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        """These rows stop driving. `poses` are the outputs, or NaN where those are in doubt."""

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """How hard each row pushes its output upwards, from −1 to 1."""
        return u / self._full

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        """`idle` rows are not engaged. `turns` are the outputs less the driver's readings."""
        return u

    def stop(self, turns: np.ndarray) -> np.ndarray:
        """What would stop each row now."""
        return self._safe


class Velocity(Effort):
    """The command is u, a speed. After a stop at 0 the agent is silent.

    The observer sees where the commands that are under way will take the machine. That keeps
    the delay out of the loop, as in a Smith predictor.
    """

    loaded = False

    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups)
        delays = [s.machine.delay + s.step for s in setups if s.machine for _ in s.tunings]
        self._delay = np.array(delays)
        self._step = setups[0].step
        self._under_way = np.zeros(len(delays))
        self._stops = np.zeros(len(delays), int)  # that are still to be sent

    @property
    def stopping(self) -> bool:
        return bool(self._stops.any())

    def advance(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        self._under_way = (self._under_way + self._gain * u * step) / (1 + step / self._delay)
        return outputs + self._under_way

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stops[rows] = STOP_REPEATS

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        driving = self._driving(u, turns)
        if idle is None:
            return driving
        stops = np.where(self._stops > 0, self.stop(turns), np.nan)
        self._stops -= self._stops > 0
        return np.where(idle, stops, driving)

    def _driving(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        return u


class Position(Velocity):
    """The command is a target that moves at the speed u, from the pose at which it engaged.

    It never leads the machine by much, so a controller that wakes up late does not leap.
    """

    def __init__(self, setups: Sequence[Setup]) -> None:
        super().__init__(setups)
        self.lead = self._limit * (self._delay + LEAD_TIME)
        self._target = np.zeros(len(self._limit))
        self._width = len(setups[0].tunings)
        self._held, self._rest = np.zeros((2, len(self._limit)))  # as the driver counts its turns
        self._idle = np.ones(len(self._limit), bool)

    def advance(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        """Only u moves the target, so no reading can drag it along."""
        waits = (self._target - outputs) * np.sign(u) >= self.lead
        self._target = self._target + np.where(waits, 0.0, u * step)
        return super().advance(step, u, outputs)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._target[rows] = outputs[rows]
        self._idle[rows] = False

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        super().release(rows, event, poses, turns)
        # With no reading to go by, the machine is at its last target.
        rest = np.where(np.abs(poses - self._target) <= 1.5 * self.lead, poses, self._target)
        # A reading that does not follow may be frozen. The arm is then led back, not thrown.
        first = self._target if event in (Event.NO_RESPONSE, Event.RUNAWAY) else rest
        self._held[rows] = (first - turns)[rows]
        self._rest[rows] = (rest - turns)[rows]
        self._idle[rows] = True
        if event in (Event.STALL, Event.STALE):  # time has passed, and the arm may be anywhere
            self._stops[rows] = 0

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        if idle is not None:
            stride = self._limit * self._step
            self._held = np.clip(self._rest, self._held - stride, self._held + stride)
            self._stops[self._each(self._held != self._rest) & (self._stops > 0)] = STOP_REPEATS
        return super().commands(u, idle, turns)

    def _each(self, rows: np.ndarray) -> np.ndarray:
        """All rows of each agent that has one of `rows`, as a message holds them all."""
        return rows.reshape(-1, self._width).any(axis=1).repeat(self._width)

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        return (self._target - outputs) / self.lead

    def stop(self, turns: np.ndarray) -> np.ndarray:
        return np.where(self._idle, self._held, self._target - turns)

    def _driving(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        return self._target + u * self._step - turns
