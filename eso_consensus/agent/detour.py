"""The way out of a deadlock: a robot that makes no headway bears to one side."""

import numpy as np

from ..safety.barrier import Gaps, dot

LEAST_HEADWAY = 0.3  # of the velocity that it tries. With less, it is obstructed
HEAD_ON = 0.1  # rad. If neither side is the shorter way by this much, it bears right
WIDEST = 1.7  # rad. A little over a right angle leads out of the notch between two things
OPENING_RATE = 0.8  # rad/s
CLOSING_RATE = 0.5  # rad/s: slowly, so that it is past the thing before it turns back
# Seconds for which it tries the shorter way round. In a notch, that leads from either side back
# into the middle, so after this it keeps to the right.
SHORTER_WAY_TIME = 10.0
PERSISTENCE = 30.0  # seconds of detour after which it gives up, as it may be following a wall
PAUSE = 15.0  # seconds for which it then tries only the straight way
LEEWAY = 0.4  # of the barrier's closing speed. One that comes on faster gets its way
LEAST_SPEED = 0.03  # m/s, of which the noise on a value is capable
ESCAPE = 1.5  # times the excess of that speed, as the robot that gives way has its lag


class Detour:
    """Each robot's angle to the right of its way. This is a local rule, and no planner."""

    def __init__(self, robots: int) -> None:
        self.angles = np.zeros(robots)
        self._sides = np.ones(robots)  # of the shorter way round. 1 is to the right
        self._tried_for = np.zeros(robots)

    def turned(self, velocities: np.ndarray) -> np.ndarray:
        if not self.angles.any():
            return velocities
        angles = self.angles[:, None]
        return np.cos(angles) * velocities + np.sin(angles) * _to_the_right(velocities)

    def choose_sides(self, obstacles: np.ndarray, goals: np.ndarray) -> None:
        """From the directions of what is in each robot's way, and of where it must get to."""
        sizes = np.sqrt(dot(obstacles, obstacles) * dot(goals, goals))
        left = dot(goals, _to_the_right(obstacles)) < -HEAD_ON * sizes
        self._sides = np.where(left, -1.0, 1.0)

    def advance(self, step: float, obstructed: np.ndarray) -> None:
        self._tried_for = (self._tried_for + step) * (obstructed | (self.angles != 0))
        self._tried_for %= PERSISTENCE + PAUSE
        sides = np.where(self._tried_for < SHORTER_WAY_TIME, self._sides, 1.0)
        opened = np.clip(self.angles + sides * OPENING_RATE * step, -WIDEST, WIDEST)
        closed = self.angles - np.clip(self.angles, -CLOSING_RATE * step, CLOSING_RATE * step)
        self.angles = np.where(obstructed & (self._tried_for < PERSISTENCE), opened, closed)


def giving_way(gaps: Gaps, velocities: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Each robot's velocity out of the way of those that come on faster than a barrier allows.

    Such a one is carried, blown or piloted. Backing off alone would lead into the next neighbour.
    """
    excess = np.maximum(-dot(gaps.directions, velocities) - LEEWAY * bounds - LEAST_SPEED, 0.0)
    robots = np.arange(len(excess))
    worst = excess.argmax(axis=1)
    away = -gaps.directions[robots, worst]
    right = _to_the_right(away)
    side = np.where(dot(right, velocities[robots, worst]) > LEAST_SPEED / 2, -1.0, 1.0)
    return ESCAPE * excess[robots, worst, None] * (away + side[:, None] * right)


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
