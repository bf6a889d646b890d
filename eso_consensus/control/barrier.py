"""Collision avoidance between robots that hear each other, in two dimensions or more."""

from collections.abc import Sequence

import numpy as np

from .setup import Neighbour, Setup, gather
from .workspace import NO_LIMIT

CLOSING_RATE = 1.5  # per second: slow enough for a robot that trails its setpoint to stop in time
CREEP = 1e-3  # of speed_limit: a closing speed this small is rounding, and slows nobody down


class CollisionAvoidance:
    """A barrier function: the speed towards each neighbour is at most min(α·h, √(a·h)).

    h is the distance less the safety distance, α is CLOSING_RATE and a the acceleration limit.
    Arrays are indexed [neighbour, robot, coordinate].
    """

    def __init__(self, setups: Sequence[Setup], neighbours: Sequence[Sequence[Neighbour]]) -> None:
        self._neighbours = neighbours
        self._dimensions = len(setups[0].tunings)
        first_channels = [setup.tunings[0] for setup in setups]
        self._speed = np.minimum(gather(first_channels, "speed_limit"), NO_LIMIT)
        self._acceleration = np.minimum(gather(first_channels, "acceleration_limit"), NO_LIMIT)
        shape = max(map(len, neighbours)), len(setups)
        self._offsets = np.zeros((*shape, self._dimensions))
        self._safety_distances = np.zeros(shape)
        self._overlap_distances = np.zeros(shape)
        for robot, heard in enumerate(neighbours):
            for index, neighbour in enumerate(heard):
                self._offsets[index, robot] = neighbour.offset
                self._safety_distances[index, robot] = neighbour.safety_distance
                self._overlap_distances[index, robot] = neighbour.overlap_distance
        self._has_clearance = bool(self._safety_distances.any())
        self._positions = np.full(self._offsets.shape, np.nan)

    def see(self, values: np.ndarray) -> None:
        """Take a column for each neighbour: where it was last heard, less its offset, or NaN."""
        columns = values[:, : len(self._offsets)]
        self._positions = self._offsets + columns.T.reshape(self._offsets.shape)

    def overlaps(self, outputs: np.ndarray) -> dict[int, str]:
        """For each robot that seems to stand where a neighbour does, that neighbour's name."""
        gaps = self._positions - outputs.reshape(-1, self._dimensions)
        too_near = np.linalg.norm(gaps, axis=2) < self._overlap_distances
        robots = np.flatnonzero(too_near.any(axis=0)).tolist()
        return {
            robot: self._neighbours[robot][too_near[:, robot].argmax()].name for robot in robots
        }

    def restrict(self, velocity: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        if not self._has_clearance:
            return velocity
        directions, allowed = self._half_spaces(setpoint.reshape(-1, self._dimensions))
        motion = velocity.reshape(-1, self._dimensions)
        # What is cut from the approach goes to the right, so that two robots pass each other.
        motion = _cut(motion, directions, allowed, directions - _to_the_right(directions))
        for _ in range(2):
            motion = _cut(motion, directions, allowed, directions)
        # Between several robots, one cut may undo another. Then slow down.
        closing_speeds = (motion * directions).sum(axis=2)
        excess = closing_speeds / (np.maximum(allowed, 0.0) + CREEP * self._speed)
        return (motion / np.maximum(1.0, excess.max(axis=0))[:, None]).ravel()

    def _half_spaces(self, setpoints: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The unit vector towards each neighbour, and the speed that is allowed along it."""
        gaps = self._positions - setpoints
        distances = np.sqrt((gaps * gaps).sum(axis=2))
        known = distances > 0
        directions = np.divide(
            gaps, distances[:, :, None], np.zeros(gaps.shape), where=known[:, :, None]
        )
        room = distances - self._safety_distances
        allowed = np.minimum(CLOSING_RATE * room, np.sqrt(self._acceleration * np.abs(room)))
        return directions, np.where(known, allowed, NO_LIMIT)


def _to_the_right(directions: np.ndarray) -> np.ndarray:
    """Each direction's horizontal part, turned clockwise by a right angle."""
    turned = np.zeros(directions.shape)
    turned[:, :, 0] = directions[:, :, 1]
    turned[:, :, 1] = -directions[:, :, 0]
    return turned


def _cut(
    motion: np.ndarray, directions: np.ndarray, allowed: np.ndarray, corrections: np.ndarray
) -> np.ndarray:
    """For one neighbour after the other, take away its correction times the excess speed."""
    for direction, most, correction in zip(directions, allowed, corrections, strict=True):
        excess = np.maximum(np.einsum("ij,ij->i", motion, direction) - most, 0.0)
        motion = motion - excess[:, None] * correction
    return motion
