"""What robots with a body must keep clear of: neighbours, position limits and scan points."""

from collections.abc import Sequence

import numpy as np

from .barrier import Gaps, gaps_to, joined
from .setup import BodySetup, Setup, gather, tunings_of
from .shape import swing

SCANNED = "something in its scan"


class Surroundings:
    """Finds the gaps between each robot and the things that it must keep clear of.

    Arrays are indexed [robot, thing, coordinate]. Neighbours come first, then position limits,
    and then scan points.
    """

    def __init__(self, setups: Sequence[Setup], bodies: Sequence[BodySetup]) -> None:
        self._bodies = bodies
        self._width = len(setups[0].tunings)
        self._dimensions = dimensions = bodies[0].dimensions
        shape = len(setups), max(len(body.neighbours) for body in bodies)
        self._offsets = np.zeros((*shape, self._width))
        self._safety_distances = np.zeros(shape)
        self._overlap_distances = np.zeros(shape)
        self._stretch = np.ones((*shape, dimensions))
        for robot, body in enumerate(bodies):
            for index, neighbour in enumerate(body.neighbours):
                self._offsets[robot, index] = neighbour.offset
                self._safety_distances[robot, index] = neighbour.safety_distance
                self._overlap_distances[robot, index] = neighbour.overlap_distance
                self._stretch[robot, index] = neighbour.stretch
        self._places = self._offsets  # as the headings have turned them
        self._is_round = bool((self._stretch == 1).all())
        self._positions = np.full((*shape, dimensions), np.nan)
        self._avoided = self._positions  # those of them from which a clearance is kept
        self._extents = gather(bodies, "extent")[:, None]

        # Each limit is a wall n·x ≤ d, whose n points along an axis or against it.
        limits = gather(tunings_of(setups), "workspace").reshape(len(setups), -1, 2)[:, :dimensions]
        walls = np.hstack([-limits[:, :, 0], limits[:, :, 1]])
        normals = np.vstack([-np.eye(dimensions), np.eye(dimensions)])
        self._wall_normals = normals * np.isfinite(walls)[..., None]
        self._walls = np.where(np.isfinite(walls), walls, 1.0)

    def hear(self, values: np.ndarray) -> None:
        """Take a row for each channel, and a column for each neighbour's last value, or NaN."""
        robots, neighbours, width = self._offsets.shape
        values = values[:, :neighbours].reshape(robots, width, neighbours).swapaxes(1, 2)
        if self._bodies[0].oriented:
            self._places = self._offsets + swing(self._offsets, values[:, :, 2])
        self._positions = (values + self._places)[:, :, : self._dimensions]
        self._avoided = np.where(self._safety_distances[..., None] > 0, self._positions, np.nan)

    def overlaps(self, outputs: np.ndarray) -> dict[int, str]:
        """For each robot that seems to stand where a neighbour does, that neighbour's name."""
        own = outputs.reshape(-1, self._width)[:, None, : self._dimensions]
        too_near = np.linalg.norm(self._positions - own, axis=2) < self._overlap_distances
        robots = np.flatnonzero(too_near.any(axis=1)).tolist()
        return {robot: self.name(robot, int(too_near[robot].argmax())) for robot in robots}

    def around(self, positions: np.ndarray, points: np.ndarray | None, margin: float) -> Gaps:
        """The gaps of robots at `positions`. They keep `margin` from their scans' `points`."""
        vectors = self._avoided - positions[:, None]
        stretch = None if self._is_round else self._stretch
        neighbours = gaps_to(vectors, self._safety_distances, stretch)
        wall_rooms = self._walls - np.einsum("rtc,rc->rt", self._wall_normals, positions)
        walls = Gaps(self._wall_normals, wall_rooms)
        if points is None:
            return joined(neighbours, walls)
        return joined(neighbours, walls, self.to_points(positions, points, margin))

    def to_points(self, positions: np.ndarray, points: np.ndarray, margin: float) -> Gaps:
        return gaps_to(points - positions[:, None], self._extents + margin)

    def places_of(self, things: np.ndarray) -> np.ndarray:
        """For one thing of each robot, its place in the formation. NaN unless it is a neighbour."""
        found = np.full((len(things), self._dimensions), np.nan)
        robots = np.flatnonzero(things < self._offsets.shape[1])
        found[robots] = self._places[robots, things[robots], : self._dimensions]
        return found

    def is_wall(self, things: np.ndarray) -> np.ndarray:
        first_wall = self._offsets.shape[1]
        return (things >= first_wall) & (things < first_wall + 2 * self._dimensions)

    def name(self, robot: int, thing: int) -> str:
        """Of a neighbour or a scan point."""
        neighbours = self._bodies[robot].neighbours
        return neighbours[thing].name if thing < len(neighbours) else SCANNED
