"""The obstacles of a rehearsal. A point or a direction on the floor is one complex number."""

from collections.abc import Sequence

import numpy as np

from ..scenario.schema import Obstacle


def distances(points: np.ndarray, obstacles: Sequence[Obstacle]) -> np.ndarray:
    """From each point to the nearest obstacle's edge. Inside one, it is negative."""
    nearest = np.full(points.shape, np.inf)
    for obstacle in obstacles:
        x, y, *size = obstacle.circle or obstacle.box or ()
        relative = points - complex(x, y)
        if obstacle.circle:
            distance = np.abs(relative) - size[0]
        else:
            beyond = np.abs([relative.real, relative.imag]).T - np.divide(size, 2)
            outside = np.linalg.norm(np.maximum(beyond, 0.0), axis=-1)
            distance = (outside + np.minimum(beyond.max(axis=-1), 0.0)).T
        nearest = np.minimum(nearest, distance)
    return nearest


def ranges_to_circles(centres: np.ndarray, radii: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """How far each ray from 0 goes. It meets no circle from the inside."""
    seen_along = centres[:, None] * rays.conj()  # each ray is the real axis of its column
    half_chords_squared = radii[:, None] ** 2 - seen_along.imag**2
    ranges = seen_along.real - np.sqrt(np.maximum(half_chords_squared, 0.0))
    hits = (half_chords_squared > 0) & (ranges > 0)
    return np.where(hits, ranges, np.inf).min(axis=0, initial=np.inf)


def ranges_to_boxes(centres: np.ndarray, sizes: np.ndarray, rays: np.ndarray) -> np.ndarray:
    """The same for boxes, whose `sizes` are width + i·depth.

    A ray is inside a box while it lies between both pairs of sides.
    """
    corners = np.array([centres - sizes / 2, centres + sizes / 2])[..., None]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.array([corners.real / rays.real, corners.imag / rays.imag])
    enters = crossings.min(axis=1).max(axis=0)
    leaves = crossings.max(axis=1).min(axis=0)
    return np.where((enters > 0) & (enters <= leaves), enters, np.inf).min(axis=0, initial=np.inf)
