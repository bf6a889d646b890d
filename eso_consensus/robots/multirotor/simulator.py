"""Stand-ins for multirotors, which lag, miss their speed and drift with the wind."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import floats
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
from .frames import Frames, turned

MODEL = "airframe"  # it is no `Plant`


class MultirotorSimulator(Simulator):
    """lag·v' = input_gain·command + wind − v, once it has been sent a command.

    Until then its flight stack holds it in place. The wind is the disturbance: the drift, in the
    group's frame, that the stack's own loop leaves. Its state is [x, y, z, yaw] in the frame of
    its pose, and its true yaw is `yaw_error` more than that. It has no floor and no downwash.
    """

    def __init__(self, members: Sequence[Member], robots: Sequence[Any]) -> None:
        super().__init__(members)
        channels = [plant for member in members for plant in plants_of(member)]
        vehicles = channels[::3]
        self._frames = Frames(robots)
        self._poses = floats(vehicle.initial_state for vehicle in vehicles)
        self._velocities = np.zeros((len(vehicles), 3))  # in the group's frame
        lags = [
            vehicle.parameters.get("lag", robot.hardware.response_time)
            for vehicle, robot in zip(vehicles, robots, strict=True)
        ]
        self._lags = np.maximum(lags, SHORTEST_LAG)[:, None]
        self._gains = floats(channel.input_gain for channel in channels)
        self._limits = floats(channel.command_limit for channel in channels)
        self._yaw_errors = np.array([v.parameters.get("yaw_error", 0.0) for v in vehicles])
        self._wind = disturbance_of(channels)
        delay = round(vehicles[0].delay / self.step)
        self._driver = SimulatedDriver(np.full(len(channels), np.nan), delay)
        self._sensors = Sensors(members, self._poses[:, :3].flatten(), self.step)
        self._kicks = kicks_of(vehicles, self.step)

    @property
    def outputs(self) -> np.ndarray:
        return self._frames.to_group(self._poses[:, :3]).ravel()

    def measure(self) -> np.ndarray:
        positions = self._sensors.read(self._poses[:, :3].flatten(), self.samples)
        self.missed = self._sensors.missed
        return np.column_stack([positions.reshape(-1, 3), self._poses[:, 3]]).ravel()

    def advance(self, command: np.ndarray) -> None:
        self._fly(self._steady_velocities(self._driver.take(command, self.missed)))
        self.samples += 1
        for vehicle, change in self._kicks.get(self.samples, ()):
            self._poses[vehicle] += change

    def _steady_velocities(self, command: np.ndarray) -> np.ndarray:
        """Those that the command and the wind would give in the end. A NaN is no command yet."""
        own = self._gains * np.clip(command, -self._limits, self._limits)
        angles = self._frames.command_angles(self._poses[:, 3]) + self._yaw_errors
        wind = self._wind((self.samples + 0.5) * self.step)
        velocities = turned(own.reshape(-1, 3), angles).ravel() + wind
        return np.nan_to_num(velocities).reshape(-1, 3)

    def _fly(self, steady: np.ndarray) -> None:
        """The exact solution over one sample."""
        change = (steady - self._velocities) * -np.expm1(-self.step / self._lags)
        travel = steady * self.step - self._lags * change
        self._velocities += change
        self._poses[:, :3] = self._frames.from_group(self.outputs.reshape(-1, 3) + travel)
