"""A stand-in's lidar and localiser, which see its true pose."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...plants.obstacles import ranges_to_boxes, ranges_to_circles
from ...plants.simulator import Member, plants_of
from ..aids import Aid, Fix, Sweep
from .kinematics import Pose, PoseHistory, as_points

# The lidar is like a TurtleBot3's, with a third of its rays. The localiser is a slow AMCL.
SCAN_INTERVAL = 0.2  # seconds
RAY_SPACING = math.radians(3)
SHORTEST_RANGE = 0.05  # metres
LONGEST_RANGE = 3.5
USUAL_POSE_INTERVAL = 1.0  # seconds
USUAL_POSE_AGE = 0.3
USUAL_RADIUS = 0.1  # metres, of another robot whose file does not tell


class Lidar:
    """It sees the scenario's obstacles, and the other robots as discs."""

    def __init__(self, member: Member, mount: Sequence[float]) -> None:
        scenario, name = member
        field = plants_of(member)[0].parameters.get("field_of_view", math.tau)
        count = max(1, round(field / RAY_SPACING))
        self._bearings = RAY_SPACING * (np.arange(count) - count // 2)
        self._rays = np.exp(1j * self._bearings)
        self._mount = Pose.of(mount)
        obstacles = scenario.obstacles or ()
        self._circles = np.reshape([o.circle for o in obstacles if o.circle], (-1, 3))
        self._boxes = np.reshape([o.box for o in obstacles if o.box], (-1, 4))
        usual = scenario.clearance / 2 if scenario.clearance else USUAL_RADIUS
        radii = [getattr(a.hardware, "radius", None) or usual for a in scenario.agents.values()]
        self._robot_radii = np.array(radii)
        self._robot_radii[list(scenario.agents).index(name)] = 0.0

    def sweep(self, pose: Pose, robots: np.ndarray) -> Sweep:
        """`robots` has a row for the centre of each agent, or none if they are not known."""
        eye = pose.then(self._mount)
        rays = eye.heading * self._rays
        centres = np.concatenate([as_points(self._circles), as_points(robots)]) - eye.position
        radii = np.concatenate([self._circles[:, 2], self._robot_radii[: len(robots)]])
        ranges = ranges_to_circles(centres, radii, rays)
        if len(self._boxes):
            centres = as_points(self._boxes) - eye.position
            ranges = np.minimum(
                ranges, ranges_to_boxes(centres, as_points(self._boxes[:, 2:]), rays)
            )
        ranges[ranges > LONGEST_RANGE] = np.inf
        ranges[ranges < SHORTEST_RANGE] = -np.inf
        return Sweep(self._bearings, ranges, SHORTEST_RANGE, LONGEST_RANGE)


class SimulatedAids:
    """For the stand-ins whose hardware has a `scan_topic` or a `pose_topic`."""

    def __init__(self, members: Sequence[Member], robots: Sequence[Any], step: float) -> None:
        self._step = step
        self._lidars = {}
        self._localisers = {}  # the interval and the age of each one's poses
        for index, (member, robot) in enumerate(zip(members, robots, strict=True)):
            given = plants_of(member)[0].parameters
            if robot.hardware.scan_topic:
                self._lidars[index] = Lidar(member, robot.hardware.scan_pose or (0, 0, 0))
            if robot.hardware.pose_topic:
                interval = given.get("pose_interval", USUAL_POSE_INTERVAL)
                self._localisers[index] = interval, given.get("pose_age", USUAL_POSE_AGE)
        self._history = PoseHistory()
        self.robots_around: Callable[[int], np.ndarray] = lambda _: np.zeros((0, 2))

    def __bool__(self) -> bool:
        return bool(self._lidars or self._localisers)

    def at(
        self, sample: int, centres: np.ndarray, headings: np.ndarray
    ) -> Iterator[tuple[int, Aid]]:
        """Call it once for each sample, with the true poses."""
        self._history.add(self._step, centres, headings)
        for index, (interval, age) in self._localisers.items():
            if self._is_due(sample, interval) and (pose := self._history.pose(index, age)):
                yield index, Fix(pose.numbers, age)
        for index, lidar in self._lidars.items() if self._is_due(sample, SCAN_INTERVAL) else ():
            pose = Pose(centres[index], headings[index])
            yield index, lidar.sweep(pose, self.robots_around(index))

    def _is_due(self, sample: int, interval: float) -> bool:
        return sample % max(1, round(interval / self._step)) == 0
