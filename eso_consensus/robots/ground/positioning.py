"""Where the bases are in the group's frame, by their odometry and any poses that correct it."""

import cmath
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import LARGEST_READING
from ...safety.supervisor import Event
from ...safety.watchdog import longest_gap
from ...scenario.batch import Batch
from ..aids import Fix
from .kinematics import Pose, PoseHistory, in_group_frame
from .localiser import LARGEST_MISS, Localiser
from .odometry import OdometryWatch

RESET = (
    "the base's odometry has jumped to zero, as when its driver restarts. Check that its "
    "localiser has found it again, and arm it."
)
SPUN = (
    "its odometry moves, but its poses stand still. Its wheels spin against something, or its "
    "localiser is frozen. Clear its path, and arm again."
)
RELOCATED = (
    f"its poses lie over {LARGEST_MISS:g} m or rad from where it was, or further than its "
    "clearance allows. It has been carried off, or its localiser is lost. Check its pose, and arm "
    "it again."
)


class Positioning:
    """Puts each base in the group's frame, and reports resets, spinning wheels and relocations."""

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        self._first_channels = batch.channels[:: batch.width]
        self._robots = robots
        self._speed_limits = [channel.speed_limit for channel in self._first_channels]
        self._longest_gaps = list(map(longest_gap, batch.agents))
        self._step = batch.step
        self.start_over()

    def start_over(self) -> None:
        """Know only what the file says of each base's frame."""
        robots = self._robots
        keys = [robot.hardware for robot in robots]
        self._watches = [
            OdometryWatch(channel, own.origin, own.turn_limit or 0.0)
            for channel, own in zip(self._first_channels, keys, strict=True)
        ]
        self._localisers = {
            robot: Localiser(None, self._speed_limits[robot])
            for robot, own in enumerate(keys)
            if own.pose_topic
        }
        self._history = PoseHistory()  # of the odometry
        self.corrections = np.zeros(len(robots), complex)  # the sum of all gradual ones
        self.origins = np.array([robot.origin for robot in robots], float)  # NaN while unknown

    def read(self, poses: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
        """The centres and headings, from rows of [x, y, yaw]. A centre that is not known is NaN."""
        for watch, pose in zip(self._watches, poses.tolist(), strict=True):
            watch.read(pose, step)
        reset = np.array([watch.is_reset for watch in self._watches])
        with np.errstate(all="ignore"):
            usable = ~reset & (np.abs(poses) < LARGEST_READING).all(axis=1)
            positions = np.where(usable, poses[:, 0] + 1j * poses[:, 1], np.nan)
            headings = np.exp(1j * poses[:, 2])
            self._history.add(step, positions, headings)
            for robot, localiser in self._localisers.items():
                odometry = Pose(complex(positions[robot]), complex(headings[robot]))
                if cmath.isfinite(odometry.position + odometry.heading):
                    self.corrections[robot] += localiser.advance(step, odometry)
                self.origins[robot] = localiser.origin.numbers if localiser.origin else np.nan
            centres, headings = in_group_frame(poses, self.origins)
        return np.where(reset, np.nan, centres), headings

    def take(self, robot: int, fix: Fix, engaged: bool, room: float) -> None:
        odometry = self._history.pose(robot, fix.age)
        if odometry is None or not (np.abs(fix.pose) < LARGEST_READING).all():
            return
        if robot not in self._localisers:
            origin = Pose.of(self.origins[robot])
            self._localisers[robot] = Localiser(origin, self._speed_limits[robot])
        self._localisers[robot].take(Pose.of(fix.pose), odometry, fix.age, engaged, room)

    def events(self, engaged: np.ndarray) -> Iterator[tuple[int, Event, str]]:
        """What has happened to each base's frame. A zero that outlasts a glitch is a reset."""
        for robot, watch in enumerate(self._watches):
            localiser = self._localisers.get(robot)
            lasting = watch.time_since_reset + self._step > self._longest_gaps[robot]
            if watch.time_since_reset and lasting and localiser:
                watch.forget()
                localiser.forget()
                self._history.forget(robot)
                yield robot, Event.LOST, RESET
            elif watch.time_since_reset and lasting:
                yield robot, Event.LOST, watch.cause()
            elif localiser and localiser.spun:
                localiser.spun = False
                yield robot, Event.NO_RESPONSE, SPUN
            elif localiser and localiser.jumped:
                localiser.jumped = False
                yield robot, Event.LOST if engaged[robot] else Event.RESTART, RELOCATED
            elif localiser and localiser.was_corrected:
                localiser.was_corrected = False
                yield robot, Event.RESTART, ""

    def note_silence(self, robots: np.ndarray) -> None:
        for robot in np.flatnonzero(robots):
            self._watches[robot].note_silence()

    def warning(self, robot: int) -> str:
        return self._localisers[robot].warning() if robot in self._localisers else ""
