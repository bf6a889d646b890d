"""Poses on the ground. A position or a heading is one complex number, x + i·y."""

import bisect
import cmath
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

HISTORY = 5.0  # seconds for which poses are kept


def in_group_frame(poses: np.ndarray, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centres and headings, from rows of [x, y, yaw] in the odometry frames at `origins`."""
    rotations = np.exp(1j * origins[:, 2])
    centres = origins[:, 0] + 1j * origins[:, 1] + rotations * (poses[:, 0] + 1j * poses[:, 1])
    headings = rotations * np.exp(1j * poses[:, 2])
    return centres, headings


def as_vectors(points: np.ndarray) -> np.ndarray:
    """A row of [x, y] for each point."""
    return np.ascontiguousarray(points, complex).view(float).reshape(-1, 2)


def as_points(vectors: np.ndarray) -> np.ndarray:
    """The reverse of `as_vectors`. Further columns are left out."""
    return vectors[:, 0] + 1j * vectors[:, 1]


class Pose(NamedTuple):
    """A place on the ground, which is also the frame of a robot that stands there."""

    position: complex
    heading: complex  # of length 1

    @classmethod
    def of(cls, numbers: Sequence[float]) -> "Pose":
        """From [x, y, yaw]."""
        x, y, yaw = numbers
        return cls(complex(x, y), cmath.exp(1j * yaw))

    @property
    def numbers(self) -> list[float]:
        return [self.position.real, self.position.imag, cmath.phase(self.heading)]

    def then(self, other: "Pose") -> "Pose":
        """`other` is given in this pose's frame. The result is in the frame outside."""
        return Pose(self.position + self.heading * other.position, self.heading * other.heading)

    def inverse(self) -> "Pose":
        return Pose(-self.position / self.heading, 1 / self.heading)

    def gap_to(self, other: "Pose") -> tuple[float, float]:
        """The distance and the angle."""
        return abs(other.position - self.position), abs(cmath.phase(other.heading / self.heading))

    def towards(self, other: "Pose", share: float) -> "Pose":
        position = self.position + share * (other.position - self.position)
        turn = share * cmath.phase(other.heading / self.heading)
        return Pose(position, cmath.exp(1j * (cmath.phase(self.heading) + turn)))


class PoseHistory:
    """The recent poses of some robots, for measurements that arrive late."""

    def __init__(self) -> None:
        self._times: deque[float] = deque()
        self._poses: deque[tuple[np.ndarray, np.ndarray]] = deque()

    def add(self, step: float, positions: np.ndarray, headings: np.ndarray) -> None:
        self._times.append(self._times[-1] + step if self._times else 0.0)
        self._poses.append((positions, headings))
        while self._times[-1] - self._times[0] > HISTORY:
            self._times.popleft()
            self._poses.popleft()

    def forget(self, robot: int) -> None:
        for positions, _ in self._poses:
            positions[robot] = np.nan

    def pose(self, robot: int, age: float) -> Pose | None:
        """Between the two nearest samples, or else the oldest. None if it was not finite."""
        if not self._times:
            return None
        time = self._times[-1] - max(age, 0.0)
        later = bisect.bisect_left(self._times, time)
        pose = self._sample(robot, later)
        if later and self._times[later] > time:
            share = (self._times[later] - time) / (self._times[later] - self._times[later - 1])
            pose = pose.towards(self._sample(robot, later - 1), share)
        return pose if cmath.isfinite(pose.position + pose.heading) else None

    def _sample(self, robot: int, index: int) -> Pose:
        positions, headings = self._poses[index]
        return Pose(complex(positions[robot]), complex(headings[robot]))
