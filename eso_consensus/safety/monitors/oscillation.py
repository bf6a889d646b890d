"""Finds a loop that oscillates. A quick oscillation is a fault, and a slow one gets a warning."""

import numpy as np

from ..supervisor import Event
from .track import LEAST_RESPONSE, Monitor, Motion, Stopwatch, Track


class UnaskedSwings:
    """Counts the swings of a command in which the robot moved quite otherwise than it was asked to.

    A robot that is led to and fro moves as it is asked, and so is not counted. One that is pushed
    to and fro is counted, which is why a slow oscillation latches no fault.
    """

    ENOUGH = 8  # such swings in a row
    LONGEST = 3.0  # seconds for one swing. After a longer one, the count starts again

    def __init__(self, track: Track) -> None:
        self._noise_bands = track.noise_band
        rows = len(self._noise_bands)
        self._counts = np.zeros(rows)
        self.seen = np.zeros(rows, bool)  # whether the count has ever been enough
        # The time, the output and the travel asked for, when the command last reversed.
        self._times = np.full(rows, -np.inf)
        self._outputs = np.zeros(rows)
        self._travel = np.zeros(rows)

    def note(self, reverses: np.ndarray, time: float, now: Motion) -> None:
        asked = now.travel - self._travel
        moved = now.outputs - self._outputs
        strayed = np.abs(moved - asked) > np.abs(asked) + self._noise_bands
        counted = strayed & (time - self._times < self.LONGEST)
        np.copyto(self._counts, (self._counts + 1) * counted, where=reverses)
        self.seen |= self._counts >= self.ENOUGH
        np.copyto(self._times, time, where=reverses)
        np.copyto(self._outputs, now.outputs, where=reverses)
        np.copyto(self._travel, now.travel, where=reverses)


class Oscillation(Monitor):
    """Its command swings widely, again and again."""

    event = Event.OSCILLATION
    SWING = 0.4  # of the limit, to either side of the mean: more than friction and noise take
    REVERSALS = 8  # such swings within about MEMORY. A push or a bounce makes fewer
    MEMORY = 1.0  # seconds

    def __init__(self, track: Track) -> None:
        rows = len(track)
        self._time = 0.0
        self.unasked = UnaskedSwings(track)
        self._mean_share = np.zeros(rows)
        self._last_swing = np.zeros(rows)
        self._reversals = np.zeros(rows)

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        self._time += step
        kept = self.MEMORY / (step + self.MEMORY)
        swing = (now.share - self._mean_share) * kept
        self._mean_share = now.share - swing
        self._reversals *= kept * now.engaged
        wide = np.abs(swing) > self.SWING
        if not np.count_nonzero(wide):
            return None
        reverses = wide & (swing * self._last_swing <= 0)
        np.copyto(self._last_swing, swing, where=reverses)
        reverses &= now.engaged
        self._reversals += reverses
        self.unasked.note(reverses, self._time, now)
        return self._reversals > self.REVERSALS


class Weaving(Monitor):
    """A base still turns one way long after it was told to turn the other, and so swings.

    That is too slow for `Oscillation`. A base that is led along a slalom turns as it is told.
    """

    event = Event.OSCILLATION
    LONGEST = 0.5  # seconds of that, beyond its lag, within about MEMORY. A bump takes less
    MEMORY = 30.0  # seconds, for a swing takes several

    def __init__(self, track: Track) -> None:
        self._least_speeds = LEAST_RESPONSE * track.speed_threshold
        self._lags = track.loop_time / 2
        self._opposing = Stopwatch(len(track))
        self._late_for = np.zeros(len(track))

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        clear = np.minimum(np.abs(now.desired_speeds), np.abs(now.speeds)) > self._least_speeds
        opposed = clear & (now.desired_speeds * now.speeds < 0)
        late = self._opposing.run(step, opposed) > self._lags
        self._late_for = self._late_for * self.MEMORY / (self.MEMORY + step) + step * late
        self._late_for *= now.engaged
        weaves = self._late_for > self.LONGEST
        return weaves if weaves.any() else None
