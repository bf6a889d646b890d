"""How joints are driven and stopped by velocity and by position."""

from collections.abc import Sequence

import numpy as np

from ...control.norms import clip
from ...control.setup import Setup, gather, tunings_of, whole_agents
from ...safety.guard import StopRule
from ...safety.supervisor import Event
from ..interface import Interface
from ..robot import Robot
from ..servo import RepeatedStop, SmithPredictor
from .lead import Lead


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

    The target waits for a joint that does not follow. If something else takes the joint further
    from it than a step, nothing is sent: a controller that listens already has that target, and
    any other would jump to it. The stop is the measured pose, and then silence. `release` says
    when it is the last target instead, and when no stop is sent.
    """

    holds_load = False
    endless_stop = False
    integrates_input = True

    def __init__(self, setups: Sequence[Setup], robots: Sequence[Robot]) -> None:
        super().__init__(setups, robots)
        self._top_speeds = gather(tunings_of(setups), "command_limit")
        rows = len(self._top_speeds)
        self._step = setups[0].step
        self._predictor = SmithPredictor(setups)
        self._lead = Lead(setups, self._predictor.delays)
        self._stop = RepeatedStop(rows)
        self._engaged = np.zeros(rows, bool)
        self._target = np.zeros(rows)
        # While it stops, in the driver's own turn: the target that is sent, and its goal.
        self._stop_target = np.zeros(rows)
        self._rest = np.zeros(rows)

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        self._target = self._moved(u * step)
        self._lead.observe(step, outputs, self._target)
        return self._predictor.predict(step, u, outputs)

    def _moved(self, distances: np.ndarray) -> np.ndarray:
        """The target after `distances`. Even a long step takes it no further than it may go."""
        wanted = self._target + distances
        allowed = self._lead.allowed(wanted)
        return clip(allowed, np.minimum(self._target, wanted), np.maximum(self._target, wanted))

    def catch_up(self) -> np.ndarray:
        return self._lead.step_towards(self._target) * self._engaged

    def limit(self, u: np.ndarray) -> np.ndarray:
        wanted = self._target + u * self._step
        allowed = self._lead.allowed(wanted)
        if not np.count_nonzero(allowed != wanted):
            return u
        speeds = clip((allowed - self._target) / self._step, -self._top_speeds, self._top_speeds)
        return np.where(allowed != wanted, speeds, u)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        targets = self._target + u * self._step - turns
        if np.count_nonzero(astray := self._lead.astray(self._target)):
            targets[whole_agents(astray, self.reading_size)] = np.nan
        if idle is None:
            return targets
        stride = self._top_speeds * self._step
        self._stop_target = clip(self._rest, self._stop_target - stride, self._stop_target + stride)
        # A message holds all of an agent's joints, so the repeats count from when all have arrived.
        under_way = whole_agents(self._stop_target != self._rest, self.reading_size)
        self._stop.begin(under_way & self._stop.pending)
        return self._stop.in_place_of(targets, idle, self.stop(turns))

    def share(self, u: np.ndarray, outputs: np.ndarray) -> np.ndarray:
        return self._lead.share(self._target)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        if rows.any():
            self._target = np.where(rows, outputs, self._target)
            self._engaged |= rows
            self._lead.observe(0.0, outputs, self._target)

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._engaged &= ~rows
        # A reading is plausible if it is not much further from the target than that may lead.
        # With no plausible reading to go by, the joint is at its last target.
        plausible = np.abs(poses - self._target) <= 1.5 * self._lead.longest
        rest = np.where(plausible, poses, self._target)
        self._rest[rows] = (rest - turns)[rows]
        # A reading that does not follow may be frozen. The joint is then led back, not thrown.
        disobeys = event in (Event.NO_RESPONSE, Event.RUNAWAY)
        self._stop_target[rows] = ((self._target if disobeys else rest) - turns)[rows]
        self._stop.begin(rows)
        if event in (Event.STALL, Event.STALE, Event.BLIND):  # the joint may be anywhere by now
            self._stop.cancel(rows)
        elif event is not Event.DISARM:  # it has no fresh pose to offer in place of its target
            astray = whole_agents(self._lead.astray(self._target), self.reading_size)
            self._stop.cancel(rows & astray)

    def cancel_stop(self, rows: np.ndarray) -> None:
        self._stop.cancel(rows)

    @property
    def stopping(self) -> bool:
        return bool(self._stop.pending.any())

    def stop(self, turns: np.ndarray) -> np.ndarray:
        return np.where(self._engaged, self._target - turns, self._stop_target)

    def stop_rule(self) -> StopRule:
        return StopRule(self._rest.tolist(), endless=False, pose_tolerance=self._lead.longest / 2)
