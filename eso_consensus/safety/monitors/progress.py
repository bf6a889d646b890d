"""Monitors of a robot that does not get where it is asked to.

`Standstill` is the first rule. Each of the others says which flaw that one would miss.
"""

import math
from collections import deque

import numpy as np

from ...arrays import Euclidean, whole_agents
from .track import LEAST_RESPONSE, REACTION_TIME, START_TIME, Monitor, Motion, Stopwatch, Track


class Standstill(Monitor):
    """Finds a blocked robot or a frozen sensor, by a reading that stands still.

    The robot is asked to move, its command has grown by more than friction takes, and it stands.
    Without the asking, that would be a load that grows slowly. To stand at full command for
    `blocked_timeout` is also a fault.
    """

    MARGIN = 0.03  # of the limit, on top of friction, for the noise on the command

    def __init__(self, track: Track) -> None:
        """A joint that is tested by the impulse limit is judged here only at full command."""
        rows = len(track)
        self._holds_load = track.holds_load
        self._width = track.width
        self._noise_bands = track.noise_band
        self._clearly_moving = 2 * track.speed_threshold
        self._least_growth = math.inf if track.is_tested else track.friction + self.MARGIN
        self._blocked_timeouts = track.blocked_timeout
        self._patience = track.patience

        # The range of its outputs since it last moved, and the travel asked for and command then.
        self._lowest = np.zeros(rows)
        self._highest = np.zeros(rows)
        self._rest_travel = np.zeros(rows)
        self._rest_share = np.zeros(rows)
        self._last_travel = np.zeros(rows)
        self._standing = Stopwatch(rows)
        self._straining = Stopwatch(rows)  # at full command
        self._pushing = Stopwatch(rows)  # harder than friction explains
        self._waiting = Stopwatch(rows)  # since it was asked to move

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        asked = np.abs(now.travel - self._rest_travel)
        least_motion = self._noise_bands + LEAST_RESPONSE * asked
        # The range counts, as a push can put a moving robot back where it was.
        self._lowest = np.minimum(self._lowest, now.outputs)
        self._highest = np.maximum(self._highest, now.outputs)
        moved = self._highest - self._lowest > least_motion
        if self._width > 1:
            moved = whole_agents(moved, self._width)
        straining = now.saturated & ~moved
        moved |= ~now.engaged | (np.abs(now.speeds) > self._clearly_moving)
        moved |= self._has_arrived(now)
        standing = ~moved
        self._note_rest(step, now, moved, standing)

        wanted = standing & (now.saturated | (asked > 2 * self._noise_bands))
        if not np.count_nonzero(wanted | straining):
            for stopwatch in self._straining, self._pushing, self._waiting:
                stopwatch.reset()
            return None
        grown = np.abs(now.share - self._rest_share) > self._least_growth
        pushed = self._pushing.run(step, wanted & (now.saturated | grown)) > REACTION_TIME
        waited = self._waiting.run(step, wanted) > self._patience
        blocked = self._straining.run(step, straining) > self._blocked_timeouts
        return (pushed & waited) | blocked

    def _has_arrived(self, now: Motion) -> np.ndarray:
        """A setpoint may come to its robot. All that was asked for is then done."""
        rests = now.travel == self._last_travel
        np.copyto(self._last_travel, now.travel)
        return rests & (np.abs(now.distances_to_go) <= self._noise_bands)

    def _note_rest(self, step: float, now: Motion, moved: np.ndarray, standing: np.ndarray) -> None:
        np.copyto(self._lowest, now.outputs, where=moved)
        np.copyto(self._highest, now.outputs, where=moved)
        np.copyto(self._rest_travel, now.travel, where=moved)
        if self._holds_load:  # a robot that has just stopped may have done so under any command
            just_stopped = self._standing.run(step, standing) < START_TIME / 2
            np.copyto(self._rest_share, now.share, where=just_stopped)


class Windup(Monitor):
    """Finds a robot that moves, but not as asked: far more command brings it no nearer.

    A joint that swings freely on an inactive controller does not stand, for seconds on end.
    """

    MARGIN = 0.2  # of the limit, on top of friction, as the load of a robot changes while it moves
    CATCHING_UP = 1 / 3  # of its lag in speed. A robot that has gained this much responds

    def __init__(self, track: Track) -> None:
        self._holds_load = track.holds_load
        self._speed_thresholds = track.speed_threshold
        self._least_growth = track.friction + self.MARGIN
        self._enabled = np.isfinite(track.blocked_timeout)
        self._timeouts = 2 * track.loop_time  # for a push to be felt, and then to be overcome
        rows = len(self._timeouts)
        self._load = np.zeros(rows)  # the mean command while it kept up
        self._first_speeds = np.zeros(rows)  # when it fell behind
        self._lagging = Stopwatch(rows)

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        lag = now.desired_speeds - now.speeds
        behind = now.engaged & (np.abs(lag) > self._speed_thresholds)
        if self._holds_load:
            self._learn_load(step, now, behind)
        if not np.count_nonzero(behind):
            self._lagging.reset()
            return None
        side = np.sign(lag)
        np.copyto(self._first_speeds, now.speeds, where=self._lagging.seconds == 0)
        pushes_hard = side * (now.share - self._load) > self._least_growth
        makes_no_headway = side * now.speeds < LEAST_RESPONSE * np.abs(lag)
        has_no_effect = side * now.effect < LEAST_RESPONSE
        # Caught in mid-swing, a sound robot has a load that was never learnt. But it gains speed.
        gains_no_speed = side * (now.speeds - self._first_speeds) < self.CATCHING_UP * np.abs(lag)
        deaf = behind & pushes_hard & makes_no_headway & has_no_effect & gains_no_speed
        return self._lagging.run(step, deaf & self._enabled) > self._timeouts

    def _learn_load(self, step: float, now: Motion, behind: np.ndarray) -> None:
        load = now.share - now.effect * ~now.engaged  # until it engages, its load shows as its fall
        change = (load - self._load) * (step / (step + REACTION_TIME))
        self._load += change * ~behind


class Headway(Monitor):
    """A robot with a body gets nowhere, although it rocks or slides as it pushes.

    It does not stand, and is too slow for `Windup` to tell its speed from the noise.
    """

    WINDOW = 2.0  # seconds, over which rocking averages out
    LEAST_DISTANCE = 0.2  # metres asked for in that time. Less is lost in rocking, or in a push
    LEAST_HEADWAY = 0.25  # of that distance. Wheels that slip on a floor still make more

    def __init__(self, track: Track) -> None:
        self._width = track.width
        self._enabled = np.isfinite(track.blocked_timeout)
        self._time = 0.0
        self._asked = np.zeros(len(self._enabled))  # ∫ desired speed
        self._engaged_for = Stopwatch(len(self._enabled))
        self._history: deque[tuple[float, np.ndarray, np.ndarray]] = deque()

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        self._time += step
        self._asked = self._asked + now.desired_speeds * step
        self._history.append((self._time, self._asked, now.outputs))
        while self._time - self._history[0][0] > self.WINDOW:
            self._history.popleft()
        _, asked_then, outputs_then = self._history[0]
        asked = (self._asked - asked_then).reshape(-1, self._width)
        moved = (now.outputs - outputs_then).reshape(-1, self._width)
        distances_squared = (asked * asked).sum(axis=1)
        stuck = (asked * moved).sum(axis=1) < self.LEAST_HEADWAY * distances_squared
        stuck &= distances_squared > self.LEAST_DISTANCE**2
        judged = self._enabled & (self._engaged_for.run(step, now.engaged) > self.WINDOW)
        return stuck.repeat(self._width) & judged if stuck.any() else None


class Overpowered(Monitor):
    """The observer's unknown term F takes nearly the whole command to cancel.

    In a wind, F is the drift. If the commands are ignored it is −u, and if they are turned by a
    wrong yaw θ, its size is 2·sin(θ/2)·|u|. Then u and F drive each other up to the limit.
    It takes the others' place for a robot in the air, which a gust may hold up without a fault.
    """

    PATIENCE = 0.5  # seconds, which the peak of a gust does not last

    def __init__(self, track: Track, largest_disturbance: float) -> None:
        self._norm = Euclidean(track.width)
        self._largest = largest_disturbance
        self._overpowered = Stopwatch(len(track))

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        overpowered = now.engaged & (self._norm.size(now.effect - now.share) > self._largest)
        seconds = self._overpowered.run(step, overpowered)
        return seconds > self.PATIENCE if overpowered.any() else None
