"""An agent's time: the step from one sample to the next, how far it may move in it, and periods."""

import math
from collections.abc import Sequence

SHORTEST_STEP = 1e-7  # seconds
LONGEST_STEP = 60.0  # or ten usual steps, if that is longer
JITTER = 0.03  # seconds. A gap or a burst that is no longer than this is the driver's own
SMOOTHING = 0.1  # the weight of one sample in the mean step
OVERTAKEN = 3  # mean steps by which a message can be out of order. An older stamp is a clock's jump
LONGEST_GAP = 10  # mean steps. A longer gap counts as this in the mean, so that it cannot swamp it
UNEVENNESS = 4  # mean steps. A longer gap is a pause, even if it has happened before
LEAST_BACKLOG = 2  # readings. A stand-in runs this far ahead, and wants an answer to each


class Timebase:
    """It has no clock. A node finds each step by `step_to`, and other callers know their own.

    After a pause, either one long step comes, or a burst of samples that have waited in a queue.
    The observer steps over all of that time. The robot got no commands meanwhile, so its setpoint
    must not make up for it, and moves on only by the stride.
    """

    def __init__(self, step: float, period: float) -> None:
        self._usual_step = step
        self._longest_step = max(LONGEST_STEP, 10 * step)
        self._period = round(period / step) * step
        self.time = 0.0  # of the last sample
        self.step = step  # the last
        self.mean_step = step
        self.usual_gap = 0.0  # the longest step that an uneven driver has lately taken
        self.period_ends = False  # with the last sample
        self._until_tick = math.inf
        self._last_arrival: float | None = None
        self._backlog = 0.0  # seconds by which the sample in hand is older than the newest

        self._last_message: tuple[int, float, Sequence[float]] | None = None
        self._borrowed = 0.0  # time handed out since the stamp last moved
        self._lateness = 0.0  # for which the last message waited in a queue
        self._skipped = False

    def is_usable(self, step: float) -> bool:
        return SHORTEST_STEP <= step <= self._longest_step

    def advance(self, step: float | None, arrival: float | None) -> float:
        """Take a sample, and return its stride. That is 0 for one that is already old."""
        on_time = step is None and arrival is None
        self.step = step = step or self._usual_step
        self.time += step
        if self._until_tick == math.inf:  # the encoder first speaks one period after the start
            self._until_tick = self._period + step
        self._until_tick -= step
        self.period_ends = self._until_tick <= step / 2
        if self.period_ends:
            self._until_tick = max(self._until_tick + self._period, 0.0)
        return step if on_time else self._stride(step, arrival)

    def _stride(self, step: float, arrival: float | None) -> float:
        usual = self.mean_step
        longest = max(JITTER, 2 * usual, min(self.usual_gap, UNEVENNESS * usual))
        self.mean_step += SMOOTHING * (min(step, longest) - usual)
        stride = step if step <= longest else usual
        last_arrival = self._last_arrival
        self._last_arrival = arrival
        if arrival is None or last_arrival is None:
            return stride
        lateness = arrival - last_arrival - step
        if lateness > -step / 2:
            self._backlog = lateness if lateness > max(longest, self.usual_gap) else 0.0
            return stride
        self._backlog += lateness  # it came hard on the heels of the last, from the queue
        return 0.0 if self._backlog > usual / 2 else stride

    def skips(self, queued: int) -> bool:
        """Whether to take only the newest of these readings. A long queue would act as a delay."""
        too_many = queued > max(LEAST_BACKLOG, JITTER / self._usual_step)
        self._skipped |= too_many
        return too_many

    def step_to(self, stamp: int, arrival: float, reading: Sequence[float]) -> float | None:
        """The seconds since the last message, or None if this one brings nothing new.

        `stamp` is in nanoseconds, with 0 for none. `arrival` is in seconds, on any clock.
        """
        if self._last_message is None:
            self._last_message = stamp, arrival, reading
            return self.mean_step
        last_stamp, last_arrival, last_reading = self._last_message
        stamp_gap = (stamp - last_stamp) / 1e9
        arrival_gap = arrival - last_arrival
        mean = self.mean_step
        overtaken = -OVERTAKEN * mean < stamp_gap < 0
        repeated = stamp_gap == 0 and reading == last_reading
        if stamp and (overtaken or repeated):
            return None
        self._last_message = stamp, arrival, reading
        step = stamp_gap - self._borrowed
        self._borrowed = self._borrowed + mean if stamp_gap == 0 else 0.0
        wait = arrival_gap + self._lateness
        # A step that is far longer than the wait for its message is a jump of the driver's clock.
        if not (stamp and last_stamp and mean / 100 < step <= 4 * mean + 2 * wait):
            # No stamp, a stuck one, or a clock jump. Arrivals jitter more, so their mean is used.
            gap = min(max(arrival_gap, 0.0), LONGEST_GAP * mean)
            self.mean_step = max(1e-6, mean + SMOOTHING / 2 * (gap - mean))
            step = max(wait, self.mean_step) if self._skipped else self.mean_step
        self._lateness = max(0.0, arrival_gap - step)
        self._skipped = False
        return step
