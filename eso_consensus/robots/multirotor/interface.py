"""How multirotors are read, driven and stopped."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Euclidean
from ...safety.detectors import Detector
from ...safety.envelope import Envelope
from ...safety.stop import Ending
from ...safety.supervisor import Event
from ...scenario.batch import Batch
from ..interface import MobileInterface
from .authority import LostAuthority
from .frames import Frames, turned
from .pose_filter import FreezeFilter, YawFilter
from .prediction import StoppingPoint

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
        causes=CAUSES,
    )

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        super().__init__(batch, robots)
        self.reading_size = 4
        self._frames = Frames(robots)
        self._stopping_point = StoppingPoint(batch, robots)
        self._norm = Euclidean(3)
        self.stop.begin(np.repeat([robot.hardware.hover_at_start for robot in robots], 3))
        self._yaw_filter = YawFilter(len(robots))
        self._freeze_filter = FreezeFilter(robots, batch.step)

    def read(self, readings: np.ndarray, step: float) -> np.ndarray:
        """A pose that is frozen, or whose yaw is needed and rejected, counts as no pose."""
        poses = readings.reshape(-1, 4)
        positions = self._frames.to_group(poses[:, :3])
        velocities = self._stopping_point.velocities.reshape(-1, 3)
        frozen = self._freeze_filter.rejects(positions, velocities)
        no_yaw = self._yaw_filter.rejects(poses[:, 3]) & self._frames.need_yaw
        positions[frozen | no_yaw] = np.nan
        return positions.ravel()

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        return self._stopping_point.predict(step, outputs, accepted)

    def limit(self, u: np.ndarray) -> np.ndarray:
        return self._norm.limit(u, self._command_limit)

    @property
    def detectors(self) -> list[Detector]:
        return [LostAuthority(len(self._command_limit))]

    def drive_command(self, u: np.ndarray, turns: np.ndarray) -> np.ndarray:
        angles = self._frames.command_angles(self._yaw_filter.yaws)
        return turned(u.reshape(-1, 3), -angles).ravel()

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stopping_point.velocities[rows] = 0.0  # they may never have another reading to go by
