"""Turns the velocity that the law wants into what a base's wheels can do."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import clip, floats
from ...safety.barrier import closing_speeds
from ...scenario.batch import Batch

TURN_GAIN = 1.5  # per second: well damped behind wheels that lag by a quarter of a second
PARKING_DELAY = 1.5  # seconds of rest before it turns to the heading, as it may yet have to move
FINEST_HEADING = 0.015  # rad, which is above the noise of a heading from odometry
HEADROOM = 1.5  # times acceleration_limit, so that a base can regain its setpoint
BEHIND = 0.1  # rad to either side of straight behind
DITHER_TIME = 1.0  # seconds, in which a sound base has turned further than that
SHUNTING = 0.05  # metres. If its aim is nearer than this, a base may back up to it


class Steering:
    """Each array has one item for each base. Vectors and angles are in the base's own frame.

    A differential base turns towards its aim, at the angle β, and drives once it faces it:

        turn    = min(k·|β|, √(α·|β|), turn_limit), towards β
        forward = cos⁴β times the forward part of the wanted velocity

    α is the turn_acceleration_limit, and the root is the turn that half of it ends in time.
    """

    def __init__(self, batch: Batch, robots: Sequence[Any]) -> None:
        keys = [robot.hardware for robot in robots]
        first = slice(None, None, batch.width)  # of each base's rows
        self._turn_limits = np.array([own.turn_limit or np.inf for own in keys])
        self._accelerations = np.array(
            [min(own.turn_acceleration_limit or 1e6, 1e6) for own in keys]
        )
        self._tolerances = np.maximum(batch.dead_band[first], FINEST_HEADING)
        self._centred = np.array([robot.body.reach == 0 for robot in robots])
        self._ramps = HEADROOM * floats(c.acceleration_limit for c in batch.channels[first])
        self._last_speeds = np.zeros(len(batch.members))
        self._step = batch.step
        self._resting = np.zeros(len(batch.members), bool)
        self._rested_for = np.zeros(len(batch.members))
        self._behind_for = np.zeros(len(batch.members))
        self._facing = np.zeros(len(batch.members), bool)
        self.turns = np.zeros(len(batch.members))  # to be sent, in rad/s
        self.last_turns = self.turns  # that were sent at the sample before

    def advance(self, step: float, speeds: np.ndarray) -> None:
        """These forward `speeds` were sent, and then `step` passed."""
        self._last_speeds = speeds
        self._rested_for = (self._rested_for + step) * self._resting
        self._step = step or self._step
        self.last_turns = self.turns

    def halt(self, robots: np.ndarray) -> None:
        """A stop is not ramped."""
        self.turns = np.where(robots, 0.0, self.turns)
        self._behind_for[robots] = 0.0

    def drive(
        self, wanted: np.ndarray, aims: np.ndarray, may_reverse: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The forward speeds and the turns, for `wanted` velocities, and `aims` from the axle."""
        shunting = may_reverse & self._centred & (np.abs(aims) < SHUNTING) & (aims.real < 0)
        angles = np.angle(np.where(shunting, -aims, aims))
        forward = wanted.real * np.maximum(np.cos(angles), 0.0) ** 4
        change = self._ramps * self._step
        forward = clip(forward, self._last_speeds - change, self._last_speeds + change)
        # With its aim straight behind, noise must not make it change sides and so never turn.
        self._behind_for = (self._behind_for + self._step) * (np.abs(angles) > np.pi - BEHIND)
        dithers = self._behind_for > DITHER_TIME
        angles = np.where(dithers, np.copysign(angles, self.last_turns), angles)
        return np.where(may_reverse, forward, np.maximum(forward, 0.0)), self._towards(angles)

    def face(self, angles: np.ndarray) -> np.ndarray:
        """The turns that bring each base's front to an angle. Once it is there, they are zero."""
        bands = np.where(self._facing, self._tolerances, self._tolerances / 2)
        self._facing = np.abs(angles) < bands
        return np.where(self._facing, 0.0, self._towards(angles))

    def parking(self, resting: np.ndarray) -> np.ndarray:
        """Which bases have rested for long enough to turn to the group's heading."""
        self._resting = resting
        return resting & (self._rested_for > PARKING_DELAY)

    def send(self, turns: np.ndarray) -> None:
        """Take the nearest turns that are within the turn_acceleration_limit."""
        change = self._accelerations * self._step
        self.turns = clip(turns, self.last_turns - change, self.last_turns + change)

    def _towards(self, angles: np.ndarray) -> np.ndarray:
        rates = closing_speeds(np.abs(angles), self._accelerations, TURN_GAIN)
        return np.copysign(np.minimum(rates, self._turn_limits), angles)
