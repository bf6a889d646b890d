"""The way out of a deadlock: a robot that makes no headway bears to one side."""

import numpy as np

from .barrier import dot

LEAST_HEADWAY = 0.5  # of the velocity that it tries. With less, it is obstructed
CLEAR_SLIDE = 0.1  # of that velocity, to the left. Less counts as head-on
WIDEST = 1.7  # rad. A little over a right angle leads out of the notch between two things
OPENING_RATE = 0.8  # rad/s
CLOSING_RATE = 0.3  # rad/s: slowly, so that it is past the thing before it turns back
PERSISTENCE = 30.0  # seconds of detour after which it gives up, as it may be following a wall
PAUSE = 15.0  # seconds for which it then tries only the straight way


class Detour:
    """Each robot's angle beside its way. This is a local rule, and no planner.

    It passes a neighbour on the right, as that one does too. It passes anything else on the side
    to which it slides already. Once it has given up, it tries the other side.
    """

    def __init__(self, robots: int) -> None:
        self.angles = np.zeros(robots)
        self._sides = np.ones(robots)  # 1 is to the right
        self._tried_for = np.zeros(robots)

    def turned(self, velocities: np.ndarray) -> np.ndarray:
        if not self.angles.any():
            return velocities
        angles = (self._sides * self.angles)[:, None]
        return np.cos(angles) * velocities + np.sin(angles) * _to_the_right(velocities)

    def choose_sides(self, tried: np.ndarray, allowed: np.ndarray, free: np.ndarray) -> None:
        """For the robots that are not yet on a detour. Only the `free` ones may go left."""
        slides_left = dot(allowed, _to_the_right(tried)) < -CLEAR_SLIDE * dot(tried, tried)
        self._sides = np.where(self._tried_for > 0, self._sides, 1.0 - 2 * (free & slides_left))

    def advance(self, step: float, obstructed: np.ndarray) -> None:
        self._tried_for = (self._tried_for + step) * (obstructed | (self.angles > 0))
        again = self._tried_for > PERSISTENCE + PAUSE
        self._tried_for[again] = step
        self._sides[again] *= -1
        opening = obstructed & (self._tried_for < PERSISTENCE)
        rates = np.where(opening, OPENING_RATE, -CLOSING_RATE)
        self.angles = np.clip(self.angles + rates * step, 0.0, WIDEST)


def makes_no_headway(tried: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    return dot(tried, allowed) < LEAST_HEADWAY * dot(tried, tried)


def _to_the_right(velocities: np.ndarray) -> np.ndarray:
    """Level velocities of the same speeds, at a right angle. For a vertical one, that is ±x."""
    right = np.zeros(velocities.shape)
    right[:, 0] = velocities[:, 1]
    right[:, 1] = -velocities[:, 0]
    speeds = np.sqrt(dot(velocities, velocities))
    if velocities.shape[1] > 2:
        vertical = np.sqrt(dot(right, right)) < speeds / 10
        right[vertical] = 0.0
        right[vertical, 0] = velocities[vertical, 2]
    return right * (speeds / np.maximum(np.sqrt(dot(right, right)), 1e-12))[:, None]
