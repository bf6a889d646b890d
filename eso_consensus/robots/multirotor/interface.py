"""How multirotors are read, driven and stopped."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Euclidean
from ...safety.envelope import Envelope
from ...safety.gate import HeadingGate
from ...safety.stop import Ending
from ...safety.supervisor import Event
from ...scenario.batch import Batch
from ..interface import MobileInterface
from .frames import Frames, turned

LARGEST_CORRECTION = 0.5  # metres by which its estimator may move the pose. More is a lost track
CAUSES = {
    Event.NO_RESPONSE: (
        "the multirotor does not move as commanded. It is not flying in a mode that takes "
        "velocities, its pose is frozen, its yaw or hardware.command_frame is wrong, or the "
        "wind is beyond command_limit."
    ),
    Event.RUNAWAY: (
        "the multirotor moves against its commands. Its yaw or hardware.command_frame is "
        "wrong, or the wind is beyond command_limit."
    ),
    Event.OSCILLATION: (
        "the multirotor swings. It answers later than the agent expects, so raise hardware.delay."
    ),
}
CLEAR_SPEED = 0.15  # m/s, from which it cannot stop dead within a sample


class StoppingPoint:
    """Where a multirotor would come to rest, y + τ·y', with τ its response time and delay.

    If τ·y'' = u − y', that point moves at exactly u. A Smith predictor would find it from the
    commands, and so would take the command that holds against a wind for motion.
    """

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        horizons = [robot.hardware.response_time + robot.hardware.delay for robot in robots]
        self.horizons = np.repeat(horizons, 3)  # τ
        self._sample_time = batch.step
        self.velocities = np.zeros(len(self.horizons))
        self._last_outputs = np.full(len(self.horizons), np.nan)

    def predict(self, step: float, outputs: np.ndarray, accepted: np.ndarray | None) -> np.ndarray:
        """Only two accepted readings in a row tell a velocity, so a jump of the pose is none."""
        trusted = outputs if accepted is None else np.where(accepted, outputs, np.nan)
        surprises = np.nan_to_num(trusted - self._last_outputs - self.velocities * step)
        self.velocities += surprises / (step + self._sample_time)  # smoothed over one sample
        self._last_outputs = trusted.copy()
        return outputs + self.horizons * self.velocities


class FreezeFilter:
    """A position that repeats exactly in mid-flight is an old one, from a tracker that lost it."""

    def __init__(self, robots: Sequence[Any], sample_time: float) -> None:
        resolutions = np.array([np.max(robot.hardware.resolution) for robot in robots])
        self._least_speeds = CLEAR_SPEED + 2 * resolutions / sample_time
        self._last_read = np.full((len(robots), 3), np.nan)
        self._frozen = np.zeros(len(robots), bool)

    def rejects(self, positions: np.ndarray, velocities: np.ndarray) -> np.ndarray:
        """Both have a row for each multirotor. `velocities` are from the accepted positions."""
        repeated = (positions == self._last_read).all(axis=1)
        self._last_read = positions.copy()
        moving = np.linalg.norm(velocities, axis=1) > self._least_speeds
        self._frozen = repeated & (self._frozen | moving)
        return self._frozen


class MultirotorInterface(MobileInterface):
    """u is the velocity in the group's frame. The stop is a velocity of zero, which hovers.

    A velocity command can cut a take-off short, so nothing is sent until it first engages. From
    then on the stop is sent for ever, because a flight stack takes silence for a lost link.
    """

    envelope = Envelope(
        holds_load=False,
        moves_as_one=True,
        ending=Ending.KEEP_ALIVE,
        silence_share=0.8,  # so that the hover is under way before stale_timeout ends
        largest_correction=LARGEST_CORRECTION,
        recoil=0.1,  # metres
        largest_disturbance=0.9,  # beyond it, next to nothing is left to steer with
        causes=CAUSES,
    )

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        super().__init__(batch, robots)
        self.reading_size = 4
        self._frames = Frames(robots)
        self._stopping_point = StoppingPoint(batch, robots)
        self.horizons = self._stopping_point.horizons
        self._norm = Euclidean(3)
        self.stop.begin(np.repeat([robot.hardware.hover_at_start for robot in robots], 3))
        self._heading_gate = HeadingGate(len(robots))
        self._yaws = np.zeros(len(robots))  # the last that were accepted
        self._freeze_filter = FreezeFilter(robots, batch.step)

    def read(self, readings: np.ndarray, step: float) -> np.ndarray:
        """A pose that is frozen, or whose yaw is needed and rejected, counts as no pose."""
        poses = readings.reshape(-1, 4)
        positions = self._frames.to_group(poses[:, :3])
        velocities = self._stopping_point.velocities.reshape(-1, 3)
        frozen = self._freeze_filter.rejects(positions, velocities)
        with np.errstate(invalid="ignore"):
            has_yaw = self._heading_gate.admit(np.exp(1j * poses[:, 3]))
        self._yaws = np.where(has_yaw, poses[:, 3], self._yaws)
        no_yaw = ~has_yaw & self._frames.need_yaw
        positions[frozen | no_yaw] = np.nan
        return positions.ravel()

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        return self._stopping_point.predict(step, outputs, accepted)

    def limit(self, u: np.ndarray) -> np.ndarray:
        return self._norm.limit(u, self._command_limit)

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        angles = self._frames.command_angles(self._yaws)
        return turned(u.reshape(-1, 3), -angles).ravel()

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stopping_point.velocities[rows] = 0.0  # they may never have another reading to go by
