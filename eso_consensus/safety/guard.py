"""The guard's rules. It stops the robot of an agent that has died or hangs.

Forward controllers hold their last command for ever, and such an agent cannot clear it.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch
from .clock import steady_time
from .stop import Ending, Stop, StopRule
from .watchdog import blind_time, longest_gap

DISCOVERY_MARGIN = 0.3  # seconds for which the driver must have been there before the first answer
ANSWER_INTERVAL = 0.2  # seconds between the guard's answers to its agent
LEAST_DRIVER_SILENCE = 0.5  # seconds. The agent itself reports a shorter one, as `stale`


class Guard:
    """The caller tells it the time, in seconds.

    Only the age of a reading is judged by the robot's time, so a paused simulator is not silent.
    """

    def __init__(self, batch: Batch, rule: StopRule) -> None:
        self.timeout = batch.hardware[0].guard_timeout
        self.rule = rule
        self.beat_at = -math.inf
        self._blind_time = blind_time(batch.agents[0])
        self._longest_silence = max(LEAST_DRIVER_SILENCE, longest_gap(batch.agents[0]))
        self._wraps = floats(keys.wrap or 0.0 for keys in batch.hardware)
        self._command = list(rule.command)
        self._sag = [0.0] * len(self._command)  # by which its joints rest short of their targets
        self._stop = Stop(rule.ending)  # that is owed if the agent goes now
        self.keeping_alive = False  # whether the stream of commands has begun, and must go on
        self._readings: deque[Sequence[float]] = deque(maxlen=3)
        self._sampled_at = -math.inf
        self._answered_at = -math.inf
        self._driver_found_at = math.inf

    def beat(self, now: float) -> None:
        self.beat_at = steady_time(now)

    def learn(self, stop: Sequence[float]) -> None:
        """Take the agent's word on how to stop its robot. It is empty if that is not driven."""
        size = len(self._command)
        if len(stop) not in (size, 2 * size):
            self._stop.cancel()
            return
        self._command = list(stop[:size])
        self._sag = list(stop[size:]) or [0.0] * size
        self._stop.begin()
        self.keeping_alive = self.rule.ending is Ending.KEEP_ALIVE

    def forget_pose(self) -> None:
        """The simulator was reset, so a stop that is a pose would throw the robot back there."""
        if self.rule.pose_tolerance is not None:
            self._stop.cancel()
            self._readings.clear()

    def sample(self, now: float, reading: Sequence[float]) -> None:
        self._sampled_at = now
        self._readings.append(reading)

    def holding(self, now: float) -> bool:
        """Whether the agent is silent, so that the guard is in charge."""
        return steady_time(now) - self.beat_at > self.timeout

    def command(self, now: float) -> list[float] | None:
        """What to send now, if anything. An agent that has restarted lives, but sends nothing."""
        left_in_silence = self.keeping_alive and not self._stop.under_way
        return self.stop(now) if self.holding(now) or left_in_silence else None

    def stop(self, now: float) -> list[float] | None:
        """What to send for an agent that is gone, if anything."""
        if self._stop.is_unsent and self.rule.pose_tolerance is not None:
            if pose := self._plausible_pose(now, self.rule.pose_tolerance):
                self._command = pose
            else:
                self._stop.cancel()  # the controller keeps its last target, and the robot is there
        return self._command if self.keeping_alive or self._stop.take()[0] else None

    def _plausible_pose(self, now: float, tolerance: np.ndarray) -> list[float] | None:
        """The newest fresh reading that lies where the agent can have taken the robot."""
        if now - self._sampled_at > self._blind_time:
            return None
        for pose in reversed(self._readings):
            reading = np.add(pose, self._sag).tolist()
            gaps = [
                math.remainder(gap, wrap) if wrap and math.isfinite(gap) else gap
                for gap, wrap in zip(np.subtract(reading, self._command), self._wraps, strict=True)
            ]
            if (np.abs(gaps) <= tolerance).all():
                return list(reading)
        return None

    def acknowledges(self, now: float, driver_listens: bool) -> bool:
        """Whether to tell the agent now that a stop would arrive.

        Discovery can be one-sided for seconds. Samples prove that the driver has found us.
        """
        driver_silent = now - self._sampled_at > self._longest_silence
        if driver_silent or not driver_listens:
            self._driver_found_at = math.inf
            return False
        steady = steady_time(now)
        self._driver_found_at = min(self._driver_found_at, steady)
        if self.holding(now) or steady - self._driver_found_at < DISCOVERY_MARGIN:
            return False
        if due := steady - self._answered_at > ANSWER_INTERVAL:
            self._answered_at = steady
        return due
