"""Following a leader that a person moves: slowly until it has caught up, and then closely."""

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch

GENTLE_SPEED = 0.5  # in the output's units per second: a person can step aside from this
GENTLE_SHARE = 1 / 8  # of speed_limit, if that is more
CAUGHT_UP = 0.02  # the distance from its leader, in the output's units, that counts as none
RETURN_TIME = 0.05  # seconds for the values of a leader that was lost to come through again
SPEED_TIME = 0.02  # seconds over which the leader's speed is averaged, against its quantization


class Pursuit:
    """Tells the setpoint generator how fast it may go. Each row is one channel of one agent."""

    def __init__(self, batch: Batch, degree: np.ndarray) -> None:
        self._degree = degree
        self._full_speeds = floats(channel.speed_limit for channel in batch.channels)
        gentle = np.maximum(GENTLE_SPEED, GENTLE_SHARE * self._full_speeds)
        self._gentle_speeds = np.minimum(self._full_speeds, gentle)
        # The leader may have braked by this much, since the speed that was measured.
        self._doubt = SPEED_TIME * floats(channel.acceleration_limit for channel in batch.channels)
        rows = len(batch)
        self._distances = np.zeros(rows)  # to the middle of its neighbours
        self._goals = np.zeros(rows)
        self._goal_speeds = np.zeros(rows)
        self._approaching = np.ones(rows, bool)
        self._cut_off = np.ones(rows, bool)
        self._since_return = np.zeros(rows)

    def hear(self, error: np.ndarray, cut_off: np.ndarray | None) -> None:
        distances = error / self._degree
        passed = distances * self._distances < 0
        self._distances = distances
        if cut_off is not None:
            returned = self._cut_off & ~cut_off
            self._approaching |= returned
            self._since_return[returned] = 0.0
            self._cut_off = np.broadcast_to(cut_off, returned.shape)
        hears_nobody = self._cut_off & (distances == 0)
        near = passed | (np.abs(distances) < CAUGHT_UP)
        self._approaching &= ~near | hears_nobody | (self._since_return < RETURN_TIME)

    def advance(self, step: float, anchor: np.ndarray, idle: np.ndarray | None) -> None:
        goals = anchor + self._distances
        moved = (goals - self._goals) * ~self._approaching
        self._goal_speeds = (SPEED_TIME * self._goal_speeds + moved) / (SPEED_TIME + step)
        self._goals = goals
        self._since_return += step
        if idle is not None:
            self._approaching |= idle

    def top_speeds(self, braking: np.ndarray) -> np.ndarray:
        """√(v² + a·d) for a leader that moves away at v. From that, it can still stop in time.

        `braking` is √(a·d), which alone would make it trail by v/a.
        """
        receding = np.maximum(self._goal_speeds * np.sign(self._distances) - self._doubt, 0.0)
        allowed = np.where(self._approaching, self._gentle_speeds, self._full_speeds)
        return np.minimum(allowed, np.hypot(receding, braking))
