"""Tests a lidar by what is known to be there: the neighbours, which tell where they stand."""

import numpy as np

from ..safety.barrier import dot

NEAREST = 0.3  # metres. A nearer robot may lie within the lidar's least range
FURTHEST = 1.2  # metres. Further off, a thin turret may slip between two rays
SLACK = 0.35  # metres: a neighbour's radius, its lookahead and the error of its odometry
LONGEST_MISS = 2.0  # seconds
UNSEEN = (
    "its scans do not show {}, which stands {:.1f} m away. Its lidar is turned, upside down or "
    "broken, or an origin is wrong. Check hardware.scan_pose. If it looks over the other robots, "
    "give hardware.sees_others: false."
)


class Sighting:
    """A neighbour counts as seen if it is there, or if something nearer hides it."""

    def __init__(self, robots: int) -> None:
        self._missed_since = np.full(robots, np.inf)

    def misses(self, robot: int, time: float, points: np.ndarray, others: np.ndarray) -> int | None:
        """The neighbour that shows its lidar to be wrong, if that has seen none for too long.

        Both are rows of vectors from the robot. A neighbour that is out of view is NaN.
        """
        distances = np.sqrt(dot(others, others))
        in_range = np.flatnonzero((distances > NEAREST) & (distances < FURTHEST))
        seen = (_lies_towards(points, others[index], distances[index]) for index in in_range)
        if not len(in_range) or any(seen):
            self._missed_since[robot] = np.inf
            return None
        self._missed_since[robot] = min(self._missed_since[robot], time)
        return int(in_range[0]) if time - self._missed_since[robot] >= LONGEST_MISS else None


def _lies_towards(points: np.ndarray, vector: np.ndarray, distance: float) -> bool:
    along = points @ vector / distance
    across = np.abs(points @ [-vector[1], vector[0]]) / distance
    return bool(
        ((along > 0) & (along < distance + SLACK) & (across < SLACK * along / distance)).any()
    )
