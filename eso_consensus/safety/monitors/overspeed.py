"""The monitor that is quickest to stop a robot which its command does not hold."""

import numpy as np

from ..supervisor import Event
from .track import LEAST_RESPONSE, Monitor, Motion, Stopwatch, Track


class Overspeed(Monitor):
    """Finds a robot that moves against its full command, and does not slow down."""

    event = Event.RUNAWAY

    def __init__(self, track: Track) -> None:
        self._firm_share = track.firm_share
        self._least_speeds = LEAST_RESPONSE * track.speed_threshold
        self._timeouts = track.loop_time  # by then, a push that has ended is being braked
        self._losing = Stopwatch(len(self._timeouts))
        self._last: Motion | None = None

    def check(self, step: float, now: Motion) -> np.ndarray | None:
        last = self._last or now
        self._last = now
        firm = now.saturated
        if self._firm_share < 1:
            firm = now.engaged & (np.abs(now.share) >= self._firm_share)
        if not np.count_nonzero(firm):
            self._losing.reset()
            return None
        moves_against = np.sign(now.share) * now.speeds < -self._least_speeds
        travel = np.sign(now.share) * (now.outputs - last.outputs)
        moves_against &= travel < -self._least_speeds * step  # the estimate alone may lag
        speeds_up = now.share * now.effect < 0
        same_way = now.share * last.share >= 0  # a command that reverses is oscillating
        losing = firm & moves_against & speeds_up & same_way
        return self._losing.run(step, losing) > self._timeouts
