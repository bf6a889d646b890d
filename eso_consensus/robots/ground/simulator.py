"""Stand-ins for mobile bases, whose wheels lag and slip."""

import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...arrays import clip, floats
from ...plants.models import SHORTEST_LAG
from ...plants.sensors import Sensors
from ...plants.simulator import (
    Member,
    SimulatedDriver,
    Simulator,
    disturbance_of,
    kicks_of,
    plants_of,
)
from ..aids import Aid
from .kinematics import HISTORY, as_points, as_vectors, in_group_frame
from .simulated_aids import SimulatedAids

BASE = "base"  # the model's name. It is no `Plant`
STAND_IN_KEYS = {  # with the largest value of each
    "lag": 100,
    "slip": 1,
    "turn_acceleration_limit": 1e6,
    "drift": 1,
    "field_of_view": 6.3,
    "pose_interval": 1e6,
    "pose_age": HISTORY,
}
LONGEST_STEP = 0.01  # seconds
USUAL_LAG = 0.15  # seconds


class GroundSimulator(Simulator):
    """A base's speeds follow (1 − slip) times its commands, with a lag.

    Its state is [x, y, yaw] in the frame of its `origin`, and its odometry starts out as that.
    With `drift`, the odometry misjudges each distance and each turn by that share, and veers by
    so many radians in each metre. The disturbance is a velocity in the group's frame.
    """

    def __init__(self, members: Sequence[Member], robots: Sequence[Any]) -> None:
        super().__init__(members)
        channels = [plant for member in members for plant in plants_of(member)]
        self._width = len(channels) // len(members)
        bases = channels[:: self._width]
        self._differential: bool = robots[0].turns
        self._reaches = np.array([robot.body.reach for robot in robots])
        self._origins = np.array([robot.hardware.origin for robot in robots])
        self._poses = floats(base.initial_state for base in bases)
        self._odometry = self._poses.copy()
        self._twists = np.zeros((len(bases), 3))  # the true [forward, left, turn] of each
        self._ramped_turns = np.zeros(len(bases))  # as their drivers pass them on
        self._parts = math.ceil(self.step / LONGEST_STEP - 1e-9)

        def own(key: str, usual: float) -> np.ndarray:
            return np.array([base.parameters.get(key, usual) for base in bases])

        lags = np.maximum(own("lag", USUAL_LAG), SHORTEST_LAG)
        self._lag_shares = -np.expm1(-self.step / self._parts / lags)[:, None]
        self._turn_accelerations = own("turn_acceleration_limit", np.inf)
        self._gains = ((1 - own("slip", 0.0)) * floats(base.input_gain for base in bases))[:, None]
        self._drifts = own("drift", 0.0)[:, None] * [_error_signs(member) for member in members]
        self._disturbance = disturbance_of(channels)
        self._driver = SimulatedDriver(np.zeros(len(channels)), round(bases[0].delay / self.step))
        self._sensors = Sensors(members, self._poses[:, : self._width].ravel(), self.step)
        self._kicks = kicks_of(bases, self.step)
        self._aids = SimulatedAids(members, robots, self.step)

    @property
    def outputs(self) -> np.ndarray:
        centres, headings = in_group_frame(self._poses, self._origins)
        yaws = self._poses[:, 2] + self._origins[:, 2]
        return self._rows(centres + self._reaches * headings, yaws)

    @property
    def centres(self) -> np.ndarray:
        centres, _ = in_group_frame(self._poses, self._origins)
        return self._rows(centres, np.zeros(len(centres)))

    def _rows(self, points: np.ndarray, angles: np.ndarray) -> np.ndarray:
        return np.column_stack([as_vectors(points), angles])[:, : self._width].ravel()

    def measure(self) -> np.ndarray:
        readings = self._odometry.copy()
        sensed = self._sensors.read(readings[:, : self._width].flatten(), self.samples)
        readings[:, : self._width] = sensed.reshape(-1, self._width)
        readings[:, 2] = np.angle(np.exp(1j * readings[:, 2]))
        self.missed = self._sensors.missed
        return readings.ravel()

    def aids(self) -> Iterator[tuple[int, Aid]]:
        if self._aids:
            yield from self._aids.at(self.samples, *in_group_frame(self._poses, self._origins))

    def see(self, centres: Callable[[int], np.ndarray]) -> None:
        self._aids.robots_around = centres

    def advance(self, command: np.ndarray) -> None:
        commands = self._driver.take(command, self.missed).reshape(-1, self._width)
        wanted = np.zeros(self._twists.shape)
        parts = [0, 2] if self._differential else [0, 1, 2][: self._width]
        wanted[:, parts] = self._gains * commands[:, : len(parts)]
        disturbance = np.zeros(len(command)) + self._disturbance((self.samples + 0.5) * self.step)
        push = as_points(disturbance.reshape(commands.shape)) * np.exp(-1j * self._origins[:, 2])
        for _ in range(self._parts):
            self._roll(wanted, push, self.step / self._parts)
        self.samples += 1
        for base, change in self._kicks.get(self.samples, ()):
            self._poses[base] += change
            self._odometry[base] += change

    def _roll(self, wanted: np.ndarray, push: np.ndarray, step: float) -> None:
        change = self._turn_accelerations * step
        turns = self._ramped_turns
        self._ramped_turns = clip(wanted[:, 2], turns - change, turns + change)
        passed_on = np.column_stack([wanted[:, :2], self._ramped_turns])
        before = self._twists
        self._twists = before + self._lag_shares * (passed_on - before)
        motion = (before + self._twists) / 2 * step
        _move(self._poses, motion, push * step)
        if self._drifts.any():
            veer = self._drifts[:, 2] * motion[:, 0]
            motion = motion * (1 + self._drifts[:, [0, 0, 1]])
            motion[:, 2] += veer
            _move(self._odometry, motion, push * step)
        else:
            self._odometry[:] = self._poses


def _move(poses: np.ndarray, motion: np.ndarray, push: np.ndarray) -> None:
    """One step of the midpoint rule. `motion` has rows of [forward, left, turn]."""
    headings = np.exp(1j * (poses[:, 2] + motion[:, 2] / 2))
    poses[:, :2] += as_vectors(as_points(motion) * headings + push)
    poses[:, 2] += motion[:, 2]


def _error_signs(member: Member) -> np.ndarray:
    """Of its distances, turns and veer. Bases that all erred alike would keep their shape."""
    scenario, name = member
    return np.random.default_rng([scenario.seed, zlib.crc32(name.encode()), 2]).choice([-1, 1], 3)
