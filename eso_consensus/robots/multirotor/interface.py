"""How multirotors are read, driven and stopped."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...control.norms import Euclidean
from ...control.setup import Setup, gather, tunings_of
from ...safety.detectors import Detector
from ...safety.guard import StopRule
from ...safety.supervisor import Event
from ..interface import Interface
from .authority import LostAuthority
from .frames import Frames, turned
from .pose_filter import FreezeFilter, YawFilter
from .prediction import StoppingPoint

LARGEST_CORRECTION = 0.5  # metres by which its estimator may move the pose. More is a lost track


class MultirotorInterface(Interface):
    """u is the velocity in the group's frame. The stop is a velocity of zero, which hovers.

    A velocity command can cut a take-off short, so nothing is sent until it first engages. From
    then on the stop is sent for ever, because a flight stack takes silence for a lost link.
    """

    holds_load = False
    endless_stop = False  # the guard must learn from the agent that the flight has begun
    silence_share = 0.8  # so that the hover is under way before stale_timeout ends
    causes = {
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
            "the multirotor swings. It answers later than the agent expects, so raise "
            "hardware.delay."
        ),
    }

    def __init__(self, setups: Sequence[Setup], robots: Sequence[Any]) -> None:
        super().__init__(setups, robots)
        self.reading_size = 4
        self._frames = Frames(robots)
        self._stopping_point = StoppingPoint(setups, robots)
        self._norm = Euclidean(3)
        self._command_limits = gather(tunings_of(setups), "command_limit")
        self._corrections = np.full(3 * len(robots), LARGEST_CORRECTION)
        self._streaming = np.repeat([robot.hardware.hover_at_start for robot in robots], 3)
        self._yaw_filter = YawFilter(len(robots))
        self._freeze_filter = FreezeFilter(robots, setups[0].step)

    def read(self, readings: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
        """A pose that is frozen, or whose yaw is needed and rejected, counts as no pose."""
        poses = readings.reshape(-1, 4)
        positions = self._frames.to_group(poses[:, :3])
        velocities = self._stopping_point.velocities.reshape(-1, 3)
        frozen = self._freeze_filter.rejects(positions, velocities)
        no_yaw = self._yaw_filter.rejects(poses[:, 3]) & self._frames.need_yaw
        positions[frozen | no_yaw] = np.nan
        return positions.ravel(), self._corrections

    def advance(
        self, step: float, u: np.ndarray, outputs: np.ndarray, accepted: np.ndarray | None
    ) -> np.ndarray:
        return self._stopping_point.predict(step, outputs, accepted)

    def limit(self, u: np.ndarray) -> np.ndarray:
        return self._norm.limit(u, self._command_limits)

    @property
    def detectors(self) -> list[Detector]:
        return [LostAuthority(len(self._streaming))]

    def commands(self, u: np.ndarray, idle: np.ndarray | None, turns: np.ndarray) -> np.ndarray:
        angles = self._frames.command_angles(self._yaw_filter.yaws)
        commands = turned(u.reshape(-1, 3), -angles).ravel()
        if idle is None:
            return commands
        stop = np.where(self._streaming, self.stop(turns), np.nan)
        return np.where(idle, stop, commands)

    def engage(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._streaming |= rows

    def release(self, rows: np.ndarray, event: Event, poses: np.ndarray, turns: np.ndarray) -> None:
        self._stopping_point.velocities[rows] = 0.0  # they may never have another reading to go by

    def cancel_stop(self, rows: np.ndarray) -> None:
        self._streaming &= ~rows

    @property
    def stopping(self) -> bool:
        return bool(self._streaming.any())

    def stop_rule(self) -> StopRule:
        return StopRule(self._safe_command.tolist(), endless=False, keep_alive=True)
