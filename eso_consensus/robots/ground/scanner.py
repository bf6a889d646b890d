"""What the bases' lidars show: points to keep clear of, and the directions that they can see."""

import math
from collections.abc import Sequence

import numpy as np

from ..aids import Sweep
from .kinematics import Pose

SCAN_TIMEOUT = 0.6  # seconds: three scans of a lidar at 5 Hz, as a TurtleBot3 has
SECTORS = 36  # of the circle. A sector is seen if one of its rays is valid
CONE = 3  # sectors to either side of its way that a base must see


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


class Scanner:
    """Each array has a row for each base. One that has never needed a scan sees all round."""

    def __init__(self, expects_scans: Sequence[bool]) -> None:
        robots = len(expects_scans)
        self._expected = np.array(expects_scans)
        self._ages = np.full(robots, np.inf)
        self._open = np.ones((robots, SECTORS), bool)  # the sectors towards which it may drive
        self._points = np.full((robots, 0), np.nan, complex)  # in the group's frame

    def advance(self, step: float) -> None:
        self._ages += step

    def take(self, robot: int, points: np.ndarray, seen: np.ndarray | None, age: float) -> None:
        """`points` are in the group's frame, and the sectors that were `seen` in the robot's."""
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

    def sees(self, directions: np.ndarray) -> np.ndarray:
        """Whether each base may drive in a direction, which is given in its own frame."""
        return self._open[np.arange(len(self._open)), _sectors(directions)] & ~self.blind
