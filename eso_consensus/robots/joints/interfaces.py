"""How joints are driven and stopped by velocity and by position."""

from collections.abc import Sequence

import numpy as np

from ...control.setup import Setup, gather, tunings_of, whole_agents
from ...safety.guard import StopRule
from ...safety.supervisor import Event
from ..interface import Interface
from ..robot import Robot
from ..servo import RepeatedStop, SmithPredictor

# Seconds of motion by which a target may lead, on top of the delay. Sound servos lag by less.
LEAD_TIME = 0.25


class VelocityInterface(Interface):
    """The command is u, a speed. The stop is 0, and then silence."""

    holds_load = False
    endless_stop = False

    def __init__(self, setups: Sequence[Setup], robots: Sequence[Robot]) -> None:
        super().__init__(setups, robots)
        self._predictor = SmithPredictor(setups)
        self._stop = RepeatedStop(len(tunings_of(setups)))

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        return self._predictor.predict(step, u, outputs)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        return u if idle is None else self._stop.in_place_of(u, idle, self.stop(turns))

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stop.begin(rows)

    def cancel_stop(self, rows: np.ndarray) -> None:
        self._stop.cancel(rows)

    @property
    def stopping(self) -> bool:
        return bool(self._stop.pending.any())


class PositionInterface(Interface):
    """The command is a target that moves at the speed u, from the pose at which it engaged.

    It never leads the joint by much, so a controller that wakes up late does not jump. The stop
    is the measured pose, and then silence.
    """

    holds_load = False
    endless_stop = False

    def __init__(self, setups: Sequence[Setup], robots: Sequence[Robot]) -> None:
        super().__init__(setups, robots)
        self._top_speeds = gather(tunings_of(setups), "command_limit")
        rows = len(self._top_speeds)
        self._step = setups[0].step
        self._predictor = SmithPredictor(setups)
        self._stop = RepeatedStop(rows)
        self._longest_lead = self._top_speeds * (self._predictor.delays + LEAD_TIME)
        self._engaged = np.zeros(rows, bool)
        self._target = np.zeros(rows)
        # While it stops, in the driver's own turn: the target that is sent, and its goal.
        self._stop_target = np.zeros(rows)
        self._rest = np.zeros(rows)

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        """Only u moves the target, so no reading can drag it along."""
        may_lead_further = (self._target - outputs) * np.sign(u) < self._longest_lead
        self._target = self._target + u * step * may_lead_further
        return self._predictor.predict(step, u, outputs)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        targets = self._target + u * self._step - turns
        if idle is None:
            return targets
        stride = self._top_speeds * self._step
        self._stop_target = np.clip(
            self._rest, self._stop_target - stride, self._stop_target + stride
        )
        # A message holds all of an agent's joints, so the repeats count from when all have arrived.
        under_way = whole_agents(self._stop_target != self._rest, self.reading_size)
        self._stop.begin(under_way & self._stop.pending)
        return self._stop.in_place_of(targets, idle, self.stop(turns))

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        return (self._target - outputs) / self._longest_lead

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._target[rows] = outputs[rows]
        self._engaged |= rows

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._engaged &= ~rows
        # With no plausible reading to go by, the joint is at its last target.
        plausible = np.abs(poses - self._target) <= 1.5 * self._longest_lead
        rest = np.where(plausible, poses, self._target)
        self._rest[rows] = (rest - turns)[rows]
        # A reading that does not follow may be frozen. The joint is then led back, not thrown.
        first = self._target if event in (Event.NO_RESPONSE, Event.RUNAWAY) else rest
        self._stop_target[rows] = (first - turns)[rows]
        if event in (Event.STALL, Event.STALE):  # time has passed, and the joint may be anywhere
            self._stop.cancel(rows)
        else:
            self._stop.begin(rows)

    def cancel_stop(self, rows: np.ndarray) -> None:
        self._stop.cancel(rows)

    @property
    def stopping(self) -> bool:
        return bool(self._stop.pending.any())

    def stop(self, turns: np.ndarray) -> np.ndarray:
        return np.where(self._engaged, self._target - turns, self._stop_target)

    def stop_rule(self) -> StopRule:
        return StopRule(self._rest.tolist(), endless=False, pose_tolerance=self._longest_lead / 2)
