"""Turns a driver's readings into steps of time."""

from collections.abc import Sequence

SMOOTHING = 0.05  # the weight of one sample in the mean step
OVERTAKEN = 3  # mean steps by which a message can be out of order. An older stamp is a clock's jump
LONGEST_GAP = 10  # mean steps. A longer gap counts as this in the mean, so that it cannot swamp it


class SampleClock:
    """Finds the time between samples: from their stamps, or from their arrival if those fail."""

    def __init__(self, step: float) -> None:
        self.mean_step = step
        self._last: tuple[int, float, Sequence[float]] | None = None
        self._borrowed = 0.0  # time handed out since the stamp last moved
        self._lateness = 0.0  # for which the last sample waited in a queue
        self._skipped = False

    def note_skip(self) -> None:
        """The next sample is the newest of a queue, and those before it are not used."""
        self._skipped = True

    def step(self, stamp: int, arrival: float, reading: Sequence[float]) -> float | None:
        """Return the seconds since the last sample, or None if this one brings nothing new.

        `stamp` is in nanoseconds, with 0 for none. `arrival` is in seconds, on any clock.
        """
        if self._last is None:
            self._last = stamp, arrival, reading
            return self.mean_step
        last_stamp, last_arrival, last_reading = self._last
        stamp_gap = (stamp - last_stamp) / 1e9
        arrival_gap = arrival - last_arrival
        mean = self.mean_step
        overtaken = -OVERTAKEN * mean < stamp_gap < 0
        repeated = stamp_gap == 0 and reading == last_reading
        if stamp and (overtaken or repeated):
            return None
        self._last = stamp, arrival, reading
        step = stamp_gap - self._borrowed
        self._borrowed = self._borrowed + mean if stamp_gap == 0 else 0.0
        wait = arrival_gap + self._lateness
        # A step that is far longer than the wait for its message is a jump of the driver's clock.
        if stamp and last_stamp and mean / 100 < step <= 4 * mean + 2 * wait:
            self._average(step)
        else:
            # No stamp, a stuck one, or a clock jump. Arrivals jitter, so their mean is used.
            self._average(max(arrival_gap, 0.0))
            step = max(wait, self.mean_step) if self._skipped else self.mean_step
        self._lateness = max(0.0, arrival_gap - step)
        self._skipped = False
        return step

    def _average(self, step: float) -> None:
        mean = self.mean_step
        self.mean_step = max(1e-6, mean + SMOOTHING * (min(step, LONGEST_GAP * mean) - mean))
