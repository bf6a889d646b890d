"""Poses on the ground. A position or a heading is one complex number, x + i·y."""

import numpy as np


def in_group_frame(poses: np.ndarray, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Centres and headings, from rows of [x, y, yaw] in the odometry frames at `origins`."""
    rotations = np.exp(1j * origins[:, 2])
    centres = origins[:, 0] + 1j * origins[:, 1] + rotations * (poses[:, 0] + 1j * poses[:, 1])
    headings = rotations * np.exp(1j * poses[:, 2])
    return centres, headings


def as_rows(points: np.ndarray) -> np.ndarray:
    """x and y of each point, one after the other."""
    return points.view(float)


def as_points(rows: np.ndarray) -> np.ndarray:
    """The reverse of `as_rows`."""
    return rows.view(complex)
