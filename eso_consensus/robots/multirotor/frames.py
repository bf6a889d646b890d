"""The frames of the group, of a multirotor's pose and of its commands. In each, z points up."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...scenario.schema import Floats


def origin_of(hardware: Any) -> Floats:
    """[x, y, z, yaw] of the pose's frame in the group's. The key's default has three zeros."""
    return hardware.origin if any(hardware.origin) else (0.0, 0.0, 0.0, 0.0)


def turned(vectors: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Each row of [x, y, z], turned anticlockwise about z by its angle."""
    x, y, z = vectors.T
    cos = np.cos(angles)
    sin = np.sin(angles)
    return np.column_stack([cos * x - sin * y, sin * x + cos * y, z])


class Frames:
    """Those of several multirotors. Arrays have a row for each."""

    def __init__(self, robots: Sequence[Any]) -> None:
        origins = np.array([origin_of(robot.hardware) for robot in robots])
        self._homes = origins[:, :3]
        self._angles = origins[:, 3]
        self.need_yaw = np.array([robot.hardware.command_frame == "body" for robot in robots])

    def to_group(self, positions: np.ndarray) -> np.ndarray:
        """From positions as the multirotors read them."""
        with np.errstate(all="ignore"):  # a reading may be infinite
            return self._homes + turned(positions, self._angles)

    def from_group(self, positions: np.ndarray) -> np.ndarray:
        return turned(positions - self._homes, -self._angles)

    def command_angles(self, yaws: np.ndarray) -> np.ndarray:
        """From the group's x axis to that of the commands, when the poses have these yaws."""
        return self._angles + np.where(self.need_yaw, yaws, 0.0)
