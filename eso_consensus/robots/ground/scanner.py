"""What the bases' lidars show: points to keep clear of, and the directions that they can see."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..aids import Sweep
from .kinematics import Pose

SCAN_TIMEOUT = 0.6  # seconds: three scans of a lidar at 5 Hz, as a TurtleBot3 has
SECTORS = 36  # of the circle. A sector is seen if one of its rays is valid
CONE = 3  # sectors to either side of its way that a base must see
BEARINGS = 720  # of a dense scan, only the nearest point in each of so many directions is kept
# A point this near counts only if another lies beside it, in its own scan or in one just before.
# Sunlight and dust give single points that are elsewhere in each scan. A thin leg stays.
STRAY_RANGE = 1.5  # metres
BESIDE = 0.04  # metres, or ...
BESIDE_SHARE = 0.06  # ... this share of its range, which spans the gap between two rays
RECENT_SCANS = 3


def read_sweep(sweep: Sweep, mount: Pose) -> tuple[np.ndarray, np.ndarray]:
    """The points in the robot's frame, and which of its sectors were seen.

    By REP 117, +inf is free space, −inf is something too near to measure, and NaN is unknown.
    So is a finite range beyond the sensor's limits.
    """
    ranges = np.where(sweep.ranges == -np.inf, sweep.shortest, sweep.ranges)
    hits = (ranges >= sweep.shortest) & (ranges <= sweep.longest) & np.isfinite(ranges)
    hits &= (ranges > 0) | (sweep.ranges == -np.inf)  # many drivers write 0 for a failed ray
    rays = mount.heading * np.exp(1j * sweep.bearings)
    known = (hits | (ranges == np.inf)) & np.isfinite(rays)
    seen = np.zeros(SECTORS, bool)
    seen[_sectors(rays[known])] = True
    return mount.position + np.maximum(ranges[hits], 1e-3) * rays[hits], seen


def _sectors(directions: np.ndarray) -> np.ndarray:
    return np.rint(np.angle(directions) * SECTORS / math.tau).astype(int) % SECTORS


def _thinned(points: np.ndarray) -> np.ndarray:
    if len(points) <= BEARINGS:
        return points
    bearings = np.rint(np.angle(points) * BEARINGS / math.tau).astype(int) % BEARINGS
    ranges = np.abs(points)
    nearest = np.full(BEARINGS, np.inf)
    np.minimum.at(nearest, bearings, ranges)
    kept = np.flatnonzero(ranges == nearest[bearings])
    return points[kept[np.unique(bearings[kept], return_index=True)[1]]]


def _without_strays(points: np.ndarray, ranges: np.ndarray, recent: np.ndarray) -> np.ndarray:
    """`points` are in the order of their bearings, so most have a companion next in line."""
    reach = np.maximum(BESIDE, BESIDE_SHARE * ranges)
    gaps = np.abs(np.diff(points, append=points[:1]))
    alone = (np.minimum(gaps, np.roll(gaps, 1)) > reach) | (len(points) == 1)
    doubtful = np.flatnonzero(alone & (ranges < STRAY_RANGE))
    least = np.abs(points[doubtful, None] - recent).min(axis=1, initial=np.inf)
    return np.delete(points, doubtful[least > reach[doubtful]])


class Scanner:
    """Each array has a row for each base. One that has never needed a scan sees all round."""

    def __init__(self, expects_scans: Sequence[bool]) -> None:
        robots = len(expects_scans)
        self._expected = np.array(expects_scans)
        self._ages = np.full(robots, np.inf)
        self._open = np.ones((robots, SECTORS), bool)  # the sectors towards which it may drive
        self._points = np.full((robots, 0), np.nan, complex)  # in the group's frame
        self._recent = [deque[np.ndarray](maxlen=RECENT_SCANS) for _ in expects_scans]
        self.last_rays = [np.zeros(0, complex) for _ in expects_scans]  # from it to each point

    def advance(self, step: float) -> None:
        self._ages += step

    def take(
        self, robot: int, pose: Pose, points: np.ndarray, seen: np.ndarray | None, age: float
    ) -> None:
        """`points` and the sectors that were `seen` are in the frame of the robot at `pose`."""
        points = _thinned(points)
        self.last_rays[robot] = rays = pose.heading * points[np.argsort(np.angle(points))]
        recent = self._recent[robot]
        points = all_points = pose.position + rays
        if recent:
            points = _without_strays(points, np.abs(rays), np.concatenate(recent))
        recent.append(all_points)
        missing = len(points) - self._points.shape[1]
        if missing > 0:
            self._points = np.pad(self._points, [(0, 0), (0, missing)], constant_values=np.nan)
        self._points[robot] = np.nan
        self._points[robot, : len(points)] = points
        self._expected[robot] = True
        self._ages[robot] = max(age, 0.0)
        if seen is None or seen.all():
            self._open[robot] = True
        else:
            cones = np.arange(SECTORS)[:, None] + np.arange(-CONE, CONE + 1)
            self._open[robot] = seen[cones % SECTORS].all(axis=1)

    @property
    def points(self) -> np.ndarray | None:
        """As [robot, point, coordinate], and padded with NaN. None if there never were any."""
        robots, count = self._points.shape
        return self._points.view(float).reshape(robots, count, 2) if count else None

    @property
    def blind(self) -> np.ndarray:
        return self._expected & (self._ages > SCAN_TIMEOUT)

    def covers(self, robot: int, directions: np.ndarray) -> np.ndarray:
        """Which of these directions, in its own frame, its last scan has covered."""
        return self._open[robot, _sectors(directions)]

    def sees(self, directions: np.ndarray) -> np.ndarray:
        """Whether each base may drive in a direction, which is given in its own frame."""
        return self._open[np.arange(len(self._open)), _sectors(directions)] & ~self.blind
