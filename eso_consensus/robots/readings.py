"""A stand-in's state begins with a reading, which a user's robot may convert into its output."""

from collections.abc import Sequence

import numpy as np

from ..scenario.schema import AgentSection
from .plain import outputs_of
from .robot import Robot

CLOSE_ENOUGH = 1e-6  # in the outputs' units


def start_readings(channels: Sequence[AgentSection]) -> list[float]:
    """A channel that has no start yet reads 0."""
    return [(channel.simulated.initial_state or (0.0,))[0] for channel in channels]


def start_outputs(robot: Robot, channels: Sequence[AgentSection]) -> list[float]:
    """Where the stand-in starts, in the outputs' units."""
    readings = start_readings(channels)
    if robot.body:  # its readings are coordinates already
        return readings
    return np.nan_to_num(outputs_of(robot, readings, len(readings)), posinf=0, neginf=0).tolist()


def reading_for(robot: Robot, outputs: list[float], guess: list[float]) -> list[float]:
    """A reading that gives these outputs. The search for it begins at `guess`, and then at 1.

    If there is none, the outputs serve as the reading. A rehearsal's start must not keep a real
    robot's scenario from loading.
    """

    def misses(reading: Sequence[float]) -> np.ndarray:
        return np.subtract(outputs_of(robot, list(map(float, reading)), len(outputs)), outputs)

    if not misses(outputs).any():
        return outputs
    from scipy.optimize import root  # an agent's process must not import SciPy

    for start in guess, [1.0] * len(guess):
        reading = root(misses, start, tol=1e-12).x.tolist()
        if np.abs(misses(reading)).max() < CLOSE_ENOUGH:
            return reading
    return outputs
