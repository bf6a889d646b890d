"""How joints are driven and stopped by velocity and by position."""

from collections.abc import Sequence

import numpy as np

from ...arrays import clip, whole_agents
from ...safety.envelope import Envelope
from ...safety.stop import Ending, StopRule
from ...safety.supervisor import Event
from ...scenario.batch import Batch
from ..interface import Interface
from ..robot import Robot
from ..servo import SmithPredictor
from .lead import Lead

LONG_STEP = 1.5  # usual ones
LEAST_SAG = 0.005  # that is worth telling the guard of


class VelocityInterface(Interface):
    """The command is u, a speed. The stop is 0, and then silence."""

    envelope = Envelope(holds_load=False, ending=Ending.SILENCE)

    def __init__(self, batch: Batch, robots: Sequence[Robot]) -> None:
        super().__init__(batch, robots)
        self._predictor = SmithPredictor(batch)
        self.horizons = self._predictor.delays

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        return self._predictor.predict(step, u, outputs)


class PositionInterface(Interface):
    """The command is a target that moves at the speed u, from the pose at which it engaged.

    The target waits for a joint that does not follow. If something else takes the joint further
    from it than a step, nothing is sent: a controller that listens already has that target, and
    any other would jump to it. The stop is the measured pose, and then silence. `release` says
    when it is the last target instead, and when no stop is sent.
    """

    envelope = Envelope(holds_load=False, integrates_input=True, ending=Ending.SILENCE)

    def __init__(self, batch: Batch, robots: Sequence[Robot]) -> None:
        super().__init__(batch, robots)
        rows = len(batch)
        self._step = batch.step
        self._predictor = SmithPredictor(batch)
        self.horizons = self._predictor.delays
        self._lead = Lead(batch, self._predictor.delays)
        self._engaged = np.zeros(rows, bool)
        self._target = np.zeros(rows)
        # While it stops, in the driver's own turn: the target that is sent, and its goal.
        self._stop_target = np.zeros(rows)
        self._rest = np.zeros(rows)
        self._left_at = np.zeros(rows)  # the same, in the outputs' turn

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        # The joint is judged by the target that it was sent, which was meant for a usual step.
        overdue = step - self._step if step > LONG_STEP * self._step else 0.0
        self._target = self._moved(u * (step - overdue))
        self._lead.observe(step, outputs, self._target)
        if overdue:
            self._target = self._moved(u * overdue)
        return self._predictor.predict(step, u, outputs)

    def _moved(self, distances: np.ndarray) -> np.ndarray:
        """The target after `distances`. Even a long step takes it no further than it may go."""
        wanted = self._target + distances
        allowed = self._lead.allowed(wanted)
        return clip(allowed, np.minimum(self._target, wanted), np.maximum(self._target, wanted))

    def catch_up(self) -> tuple[np.ndarray, np.ndarray]:
        down, up = self._lead.sudden_moves(self._target)
        return down * self._engaged, up * self._engaged

    def resting_range(self, outputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._lead.way_to(self._target, outputs, self._command_limit * self._step)

    def limit(self, u: np.ndarray) -> np.ndarray:
        wanted = self._target + u * self._step
        allowed = self._lead.allowed(wanted)
        if not np.count_nonzero(allowed != wanted):
            return u
        speeds = clip(
            (allowed - self._target) / self._step, -self._command_limit, self._command_limit
        )
        return np.where(allowed != wanted, speeds, u)

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        if idle is not None:
            self._lead_to_rest()
        return super().commands(u, idle, turns)

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        targets = self._target + u * self._step - turns
        if np.count_nonzero(astray := self._lead.astray(self._target)):
            targets[whole_agents(astray, self.reading_size)] = np.nan
        return targets

    def _lead_to_rest(self) -> None:
        stride = self._command_limit * self._step
        self._stop_target = clip(self._rest, self._stop_target - stride, self._stop_target + stride)
        # A message holds all of an agent's joints, so the repeats count from when all have arrived.
        under_way = whole_agents(self._stop_target != self._rest, self.reading_size)
        self.stop.begin(under_way & self.stop.pending)

    def share(self, u: np.ndarray) -> np.ndarray:
        return self._lead.share(self._target)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._target = np.where(
            rows, self._lead.take_up(rows, outputs, self._left_at), self._target
        )
        self._engaged |= rows
        self._lead.observe(0.0, outputs, self._target)

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._engaged &= ~rows
        # A reading is plausible if it is not much further from the target than that may lead.
        # With no plausible reading to go by, the joint is at its last target.
        self._lead.keep_sag(rows)
        if (sag := self.sag()) is not None:
            poses = poses + sag
        plausible = np.abs(poses - self._target) <= 1.5 * self._lead.longest
        rest = np.where(plausible, poses, self._target)
        self._left_at[rows] = rest[rows]
        self._rest[rows] = (rest - turns)[rows]
        # A reading that does not follow may be frozen. The joint is then led back, not thrown.
        disobeys = event in (Event.NO_RESPONSE, Event.RUNAWAY)
        self._stop_target[rows] = ((self._target if disobeys else rest) - turns)[rows]
        if event in (Event.STALL, Event.STALE, Event.BLIND):  # the joint may be anywhere by now
            self.stop.cancel(rows)
        elif event is not Event.DISARM:  # it has no fresh pose to offer in place of its target
            astray = whole_agents(self._lead.astray(self._target), self.reading_size)
            self.stop.cancel(rows & astray)

    def stop_command(self, turns: np.ndarray) -> np.ndarray:
        return np.where(self._engaged, self._target - turns, self._stop_target)

    def sag(self) -> np.ndarray | None:
        sags = np.abs(self._lead.sag) > LEAST_SAG
        return self._lead.sag * sags if sags.any() else None

    def stop_rule(self) -> StopRule:
        return StopRule(self._rest.tolist(), Ending.SILENCE, pose_tolerance=self._lead.longest / 2)
