"""Notices odometry that has been reset to zero, as when its driver restarts."""

import cmath
import math
from collections.abc import Sequence

from ...arrays import LARGEST_READING
from ...safety.watchdog import blind_time
from ...scenario.resolved import AgentSpec
from .kinematics import Pose

LARGEST_CORRECTION_TO_ZERO = 0.5  # metres. A longer jump to zero is a reset, whatever the yaw does
POSITION_SLACK = 0.01  # metres, and ...
YAW_SLACK = 0.05  # ... rad, by which even a base at rest may seem to move
RUN_ON = 0.5  # seconds for which a base may go on moving once its readings have stopped


class OdometryWatch:
    """For one base. Its last pose outlives every fault, so it never engages in a wrong frame."""

    def __init__(self, channel: AgentSpec, origin: Sequence[float], turn_limit: float) -> None:
        assert channel.hardware
        top_speed = channel.command_limit
        step = 1 / channel.rate
        self._origin = origin
        # The first reading after a reset lies this near to zero, even if the base is moving.
        self._near = POSITION_SLACK + channel.hardware.noise_band + top_speed * step
        self._near_yaw = YAW_SLACK + turn_limit * step
        self._zone = 2 * top_speed * blind_time(channel)
        self._last: tuple[complex, float] | None = None  # the last finite reading
        self._speed = 0.0  # and the rates that led up to it
        self._turn_rate = 0.0
        self._unread = 0.0  # seconds since then
        self._before_reset: tuple[complex, float] | None = None
        self.time_since_reset = 0.0

    @property
    def is_reset(self) -> bool:
        return self._before_reset is not None

    def forget(self) -> None:
        """A localiser will find the new frame, so the reset no longer counts."""
        self._before_reset = None
        self.time_since_reset = 0.0

    def note_silence(self) -> None:
        self._unread = RUN_ON

    def read(self, pose: Sequence[float], step: float) -> None:
        x, y, yaw = pose
        self._unread += step
        self.time_since_reset += step * self.is_reset
        if not abs(x) + abs(y) + abs(yaw) < LARGEST_READING:
            return
        position = complex(x, y)
        if self._last is not None:
            self._follow(self._last, position, yaw)
        self._last = position, yaw
        self._unread = 0.0

    def _follow(self, last: tuple[complex, float], position: complex, yaw: float) -> None:
        distance = abs(position - last[0])
        turn = abs(math.remainder(yaw - last[1], math.tau))
        time = min(self._unread, RUN_ON)
        jumped = distance > self._near + self._speed * time
        jumped |= turn > self._near_yaw + self._turn_rate * time
        if not jumped:
            self._speed = distance / self._unread
            self._turn_rate = turn / self._unread
            return
        at_zero = (
            abs(position) <= self._near and abs(math.remainder(yaw, math.tau)) <= self._near_yaw
        )
        far_to_zero = abs(position) <= self._zone and distance > LARGEST_CORRECTION_TO_ZERO
        if at_zero or far_to_zero:
            self._before_reset = self._before_reset or last
        elif (
            self._before_reset and abs(position - self._before_reset[0]) <= self._zone + self._near
        ):
            self._before_reset = None  # it was a glitch, and the old frame is back
            self.time_since_reset = 0.0

    def cause(self) -> str:
        assert self._before_reset
        position, yaw = self._before_reset
        pose = Pose.of(self._origin).then(Pose(position, cmath.exp(1j * yaw)))
        origin = "[{:.3f}, {:.3f}, {:.3f}]".format(*pose.numbers)
        return (
            "the base's odometry has jumped to zero, as when its driver restarts. If the base had "
            f"not moved by then, hardware.origin is now {origin}. Write that, and start its agent "
            "again."
        )
