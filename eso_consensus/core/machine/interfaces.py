"""What each kind of driver takes, and how it is stopped.

An interface turns the law's u into commands, with one row for each channel of each agent.
NaN stands for a command that must not be sent.
"""

from collections.abc import Sequence

import numpy as np

from ..setup import Setup, gather

STOP_REPEATS = 10  # times that a stop is sent before the agent falls silent
LEAD_TIME = 0.25  # seconds of motion by which a position target may lead, on top of the delay


class Effort:
    """The command is u. The safe command is sent whenever the agent is not engaged."""

    loaded = True  # the command also holds a load, which falls while the agent warms up

    def __init__(self, setups: Sequence[Setup]) -> None:
        tunings = [tuning for setup in setups for tuning in setup.tunings]
        self._safe, self._gain = gather(tunings, "safe_command"), gather(tunings, "input_gain")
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

    def release(self, rows: np.ndarray, outputs: np.ndarray, trusted: np.ndarray) -> None:
        """These rows stop driving. Only those that are `trusted` have a fresh output."""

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
        self._delay, self._step = np.array(delays), setups[0].step
        self._under_way = np.zeros(len(delays))
        self._stops = np.zeros(len(delays), int)  # that are still to be sent

    @property
    def stopping(self) -> bool:
        return bool(self._stops.any())

    def advance(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        self._under_way = (self._under_way + self._gain * u * step) / (1 + step / self._delay)
        return outputs + self._under_way

    def release(self, rows: np.ndarray, outputs: np.ndarray, trusted: np.ndarray) -> None:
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
        self._target, self._held = np.zeros((2, len(self._limit)))
        self._idle = np.ones(len(self._limit), bool)

    def advance(self, step: float, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        target = np.minimum(self._target + u * step, outputs + self.lead)
        self._target = np.maximum(target, outputs - self.lead)
        return super().advance(step, u, outputs)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._target[rows], self._idle[rows] = outputs[rows], False

    def release(self, rows: np.ndarray, outputs: np.ndarray, trusted: np.ndarray) -> None:
        super().release(rows, outputs, trusted)
        # With no reading to go by, the machine is at its last target.
        self._held[rows] = np.where(trusted, outputs, self._target)[rows]
        self._idle[rows] = True

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        return (self._target - outputs) / (0.999 * self.lead)

    def stop(self, turns: np.ndarray) -> np.ndarray:
        return np.where(self._idle, self._held, self._target) - turns

    def _driving(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        return self._target + u * self._step - turns
