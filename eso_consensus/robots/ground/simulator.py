"""Stand-ins for mobile bases, whose wheels lag and slip."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...control.setup import gather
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
from .kinematics import as_points, as_rows, in_group_frame

BASE = "base"  # the model's name. It is no `Plant`
LONGEST_STEP = 0.01  # seconds
USUAL_LAG = 0.15  # seconds


class GroundSimulator(Simulator):
    """A base's speeds follow (1 − slip) times its commands, with a lag.

    Its state is [x, y, yaw] in its odometry frame, and it reads that truly. The disturbance is a
    velocity in the group's frame.
    """

    def __init__(self, members: Sequence[Member], robots: Sequence[Any]) -> None:
        super().__init__(members)
        channels = [plant for member in members for plant in plants_of(member)]
        bases = channels[::2]
        self._turns: bool = robots[0].turns
        self._lookaheads = np.array([robot.body.reach for robot in robots])
        self._origins = np.array([robot.hardware.origin for robot in robots])
        self._poses = gather(bases, "initial_state")
        self._twists = np.zeros(len(bases), complex)  # the two true speeds of each
        self._parts = math.ceil(self.step / LONGEST_STEP - 1e-9)
        lags = np.array([base.parameters.get("lag", USUAL_LAG) for base in bases])
        slips = np.array([base.parameters.get("slip", 0.0) for base in bases])
        self._lag_share = -np.expm1(-self.step / self._parts / np.maximum(lags, SHORTEST_LAG))
        turning = [base.parameters.get("turn_acceleration_limit", np.inf) for base in bases]
        self._turn_accelerations = np.array(turning) if self._turns else np.inf
        self._ramped = np.zeros(len(bases), complex)  # the commands, as their drivers pass them on
        self._gains = (1 - slips) * gather(bases, "input_gain")
        self._disturbance = disturbance_of(channels)
        self._driver = SimulatedDriver(np.zeros(len(channels)), round(bases[0].delay / self.step))
        self._sensors = Sensors(members, self._poses[:, :2].ravel(), self.step)
        self._kicks = kicks_of(bases, self.step)

    @property
    def outputs(self) -> np.ndarray:
        centres, headings = in_group_frame(self._poses, self._origins)
        return as_rows(centres + self._lookaheads * headings)

    @property
    def centres(self) -> np.ndarray:
        return as_rows(in_group_frame(self._poses, self._origins)[0])

    def measure(self) -> np.ndarray:
        positions = self._sensors.read(self._poses[:, :2].flatten(), self.samples)
        self.missed = self._sensors.missed
        yaws = np.angle(np.exp(1j * self._poses[:, 2]))
        return np.column_stack([positions.reshape(-1, 2), yaws]).ravel()

    def advance(self, command: np.ndarray) -> None:
        wanted = self._gains * as_points(self._driver.take(command, self.missed))
        disturbance = np.zeros(len(command)) + self._disturbance((self.samples + 0.5) * self.step)
        drift = as_points(disturbance) * np.exp(-1j * self._origins[:, 2])
        for _ in range(self._parts):
            part = self.step / self._parts
            self._roll(self._ramp(wanted, part), drift, part)
        self.samples += 1
        for base, change in self._kicks.get(self.samples, ()):
            self._poses[base] += change

    def _ramp(self, wanted: np.ndarray, step: float) -> np.ndarray:
        change = self._turn_accelerations * step
        turns = np.clip(wanted.imag, self._ramped.imag - change, self._ramped.imag + change)
        self._ramped = wanted.real + 1j * turns
        return self._ramped

    def _roll(self, wanted: np.ndarray, drift: np.ndarray, step: float) -> None:
        """One step of the midpoint rule."""
        before = self._twists
        self._twists = before + self._lag_share * (wanted - before)
        mean = (before + self._twists) / 2
        velocity = mean.real if self._turns else mean
        turn = mean.imag * step if self._turns else 0.0
        heading = np.exp(1j * (self._poses[:, 2] + turn / 2))
        self._poses[:, :2] += as_rows((velocity * heading + drift) * step).reshape(-1, 2)
        self._poses[:, 2] += turn
