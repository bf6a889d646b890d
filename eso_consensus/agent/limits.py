"""What a setpoint must keep clear of: position limits, neighbours and scan points.

Each is a `Limit`, which tells the gaps around some positions. `safety/barrier.py` turns a gap
into a half-space on the velocity. Arrays are indexed [robot, thing, coordinate].
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ..arrays import NO_LIMIT, clip, floats
from ..links.topology import Topology
from ..robots.group import extent_of, overlap_distance, safety_distance, stretch_between
from ..robots.interface import MobileInterface
from ..robots.robot import Robot
from ..safety.barrier import Gaps, closing_speeds, gaps_to
from ..safety.supervisor import Alarm, Event
from ..scenario.batch import Batch
from ..scenario.channels import split
from .shape import swing

APPROACH_RATE = 4.0  # per second, near a joint's limit: slower than any robot follows
SPEED_TIME = 0.3  # seconds over which a neighbour's velocity is averaged, to span a few periods
HAND_MARGIN = 0.012  # rad by which a follower stays inside its position limits


class Limit(ABC):
    @abstractmethod
    def gaps(self, positions: np.ndarray) -> Gaps:
        """What lies around robots at these positions, which are rows of coordinates."""


class Walls(Limit):
    """Position limits. Each has its normal along an axis or against it."""

    def __init__(self, ranges: np.ndarray) -> None:
        """`ranges` hold [low, high], as [robot, coordinate]."""
        robots, dimensions, _ = ranges.shape
        self._low = np.maximum(ranges[:, :, 0], -NO_LIMIT)
        self._high = np.minimum(ranges[:, :, 1], NO_LIMIT)
        self._normals = np.tile([*-np.eye(dimensions), *np.eye(dimensions)], (robots, 1, 1))

    def gaps(self, positions: np.ndarray) -> Gaps:
        rooms = np.concatenate([positions - self._low, self._high - positions], axis=1)
        return Gaps(self._normals, rooms)


class Scan(Limit):
    """The points of each robot's last scan, from which its edge stays `margin` away."""

    def __init__(self, batch: Batch, robot: MobileInterface, margin: float) -> None:
        self._robot = robot
        self._distances = floats(extent_of(*member) for member in batch.members)[:, None] + margin

    def gaps(self, positions: np.ndarray) -> Gaps:
        if (points := self._robot.scan_points) is None:
            robots, dimensions = positions.shape
            return Gaps(np.zeros((robots, 0, dimensions)), np.zeros((robots, 0)))
        return gaps_to(points - positions[:, None], self._distances)


class Clearance(Limit):
    """The neighbours, where their last values put them. Distances lie between the outputs."""

    def __init__(self, batch: Batch, topologies: Sequence[Topology], oriented: bool) -> None:
        self.names = [list(topology.heard) for topology in topologies]
        self._oriented = oriented
        self._dimensions = batch.width - oriented
        self._ratios = floats(channel.ratio for channel in batch.channels)[:, None]
        shape = len(topologies), max(map(len, self.names))
        self.count = shape[1]  # of the neighbours, for a robot that has the most
        self._offsets = np.zeros((*shape, batch.width))
        self._safety_distances = np.zeros(shape)
        self._overlap_distances = np.zeros(shape)
        self._top_speeds = np.zeros(shape)
        self._stretch = np.ones((*shape, self._dimensions))
        for robot, (scenario, name) in enumerate(batch.members):
            for index, other in enumerate(self.names[robot]):
                self._offsets[robot, index] = [c.offset for c in split(scenario, other)]
                self._safety_distances[robot, index] = safety_distance(scenario, name, other)
                self._overlap_distances[robot, index] = overlap_distance(scenario, name, other)
                self._top_speeds[robot, index] = split(scenario, other)[0].speed_limit
                self._stretch[robot, index] = stretch_between(scenario, name, other)
        self._places = self._offsets  # as the headings have turned them
        self._is_round = bool((self._stretch == 1).all())
        self._positions = np.full((*shape, self._dimensions), np.nan)
        self._avoided = self._positions  # those of them from which a clearance is kept
        self.heedless = np.zeros(shape, bool)  # those that do not keep clear by themselves
        self._lagging = self._positions
        self.velocities = np.zeros(self._positions.shape)
        self.unheard_travel = np.zeros(shape)  # how far each may have come since it told that

    def hear(self, values: np.ndarray, unheard_times: np.ndarray, heedless: np.ndarray) -> None:
        """Take a row for each channel, and a column for each neighbour's last value, or NaN."""
        self.heedless = heedless
        self.unheard_travel = unheard_times * self._top_speeds * (self._safety_distances > 0)
        robots, neighbours, width = self._offsets.shape
        values = (values * self._ratios).reshape(robots, width, neighbours).swapaxes(1, 2)
        if self._oriented:
            self._places = self._offsets + swing(self._offsets, values[:, :, 2])
        self._positions = (values + self._places)[:, :, : self._dimensions]
        self._avoided = np.where(self._safety_distances[..., None] > 0, self._positions, np.nan)

    def advance(self, step: float) -> None:
        """Find the neighbours' velocities, as their values run ahead of a lagging copy."""
        lagging = np.where(np.isnan(self._lagging), self._avoided, self._lagging)
        self.velocities = np.nan_to_num(self._avoided - lagging) / (SPEED_TIME + step)
        self._lagging = lagging + step * self.velocities

    def gaps(self, positions: np.ndarray) -> Gaps:
        stretch = None if self._is_round else self._stretch
        return gaps_to(self._avoided - positions[:, None], self._safety_distances, stretch)

    def least_rooms(self, positions: np.ndarray, own_places: np.ndarray) -> np.ndarray:
        """For each robot, the least room to any other: now, or once all are in their places."""
        places = self._places[:, :, : self._dimensions] - own_places[:, None]
        vectors = np.stack([self._avoided - positions[:, None], places])
        rooms = np.linalg.norm(vectors / self._stretch, axis=3) - self._safety_distances
        rooms = np.where(np.isnan(self._avoided[:, :, 0]), np.inf, rooms)
        return np.fmin.reduce(rooms, axis=(0, 2), initial=np.inf)

    def heard_positions(self, robot: int) -> np.ndarray:
        """Of the members that are in step with it, which cannot have been taken away. Else NaN."""
        is_sure = ~self.heedless[robot] & (self.unheard_travel[robot] == 0)
        return np.where(is_sure[:, None], self._positions[robot], np.nan)

    def places_of(self, things: np.ndarray) -> np.ndarray:
        """For one thing of each robot, its place in the formation. NaN unless it is a neighbour."""
        found = np.full((len(things), self._dimensions), np.nan)
        robots = np.flatnonzero(things < self.count)
        found[robots] = self._places[robots, things[robots], : self._dimensions]
        return found

    def overlap(self, outputs: np.ndarray, rows: np.ndarray) -> Alarm:
        """For those of `rows` whose robot seems to stand where a neighbour does."""
        width = self._offsets.shape[2]
        own = outputs.reshape(-1, width)[:, None, : self._dimensions]
        too_near = np.linalg.norm(self._positions - own, axis=2) < self._overlap_distances

        def cause(row: int) -> str:
            other = self.names[row // width][too_near[row // width].argmax()]
            return (
                f"it seems to stand where {other} does. "
                "Odometry starts at zero, so give each its hardware.origin, or move them apart."
            )

        return Alarm(Event.OVERLAP, too_near.any(axis=1).repeat(width) & rows, cause)


def ranges_of(batch: Batch, robots: Sequence[Robot], behind_a_hand: bool) -> np.ndarray:
    """For each row, the [low, high] within which its setpoint stays."""
    if not batch.hardware:
        return np.tile([-math.inf, math.inf], (len(batch), 1))
    if behind_a_hand:  # it has nearly all of its range, as its leader has
        low, high = floats(keys.position_limits for keys in batch.hardware).T
        margin = np.minimum(HAND_MARGIN, (high - low) / 100)
        ranges = np.column_stack([low + margin, high - margin])
    else:
        ranges = floats(keys.workspace for keys in batch.hardware)
    for index, robot in enumerate(robots):
        height = ranges[(index + 1) * batch.width - 1]
        if robot.body and robot.body.floor is not None and height[0] == -math.inf:
            height[0] = robot.body.floor
    return ranges


class Workspace:
    """Keeps channels that move by themselves between their walls, each as a body on a line."""

    def __init__(self, batch: Batch, ranges: np.ndarray, approach_rate: np.ndarray | float) -> None:
        self._walls = Walls(ranges[:, None])
        self._has_walls = bool(np.isfinite(ranges).any())
        speed = np.minimum(floats(c.speed_limit for c in batch.channels), NO_LIMIT)
        acceleration = np.minimum(floats(c.acceleration_limit for c in batch.channels), NO_LIMIT)
        self._acceleration = acceleration[:, None]
        self._approach_rate = np.reshape(approach_rate, (-1, 1))
        # Between these two, the speed below is allowed in every row, and no root need be taken.
        low, high = np.clip(ranges, -NO_LIMIT, NO_LIMIT).T
        braking_distance = np.maximum(speed / approach_rate, speed**2 / acceleration)
        margin = np.minimum(braking_distance, (high - low) / 8)
        self._free_above = ranges[:, 0] + margin
        self._free_below = ranges[:, 1] - margin
        at_margin = closing_speeds(margin, acceleration, approach_rate)
        self._free_speed = float(np.where(margin < braking_distance, at_margin, NO_LIMIT).min())

    def restrict(self, velocity: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        """A velocity that is plainly allowed comes back as it is."""
        if not self._has_walls:
            return velocity
        near_a_wall = (setpoint < self._free_above) | (setpoint > self._free_below)
        if not np.count_nonzero(near_a_wall) and velocity.dot(velocity) <= self._free_speed**2:
            return velocity
        rooms = self._walls.gaps(setpoint[:, None]).rooms
        downwards, upwards = closing_speeds(rooms, self._acceleration, self._approach_rate).T
        return clip(velocity, -downwards, upwards)

    def room(self, velocity: np.ndarray, setpoint: np.ndarray) -> np.ndarray:
        """The distance to the wall that `velocity` points at."""
        rooms = self._walls.gaps(setpoint[:, None]).rooms
        return np.where(velocity > 0, rooms[:, 1], rooms[:, 0])
