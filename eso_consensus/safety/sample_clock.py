"""Turns a driver's readings into steps of time."""

from collections.abc import Sequence

SMOOTHING = 0.05  # the weight of one sample in the mean step


class SampleClock:
    """Finds the time between samples: from their stamps, or from their arrival if those fail."""

    def __init__(self, step: float) -> None:
        self.mean_step = step
        self._last: tuple[int, float, Sequence[float]] | None = None
        self._borrowed = 0.0  # time handed out since the stamp last moved

    def step(self, stamp: int, arrival: float, position: Sequence[float]) -> float | None:
        """Return the seconds since the last sample, or None if this one brings nothing new.

        `stamp` is in nanoseconds, with 0 for none. `arrival` is in seconds, on any clock.
        """
        if self._last is None:
            self._last = stamp, arrival, position
            return self.mean_step
        last_stamp, last_arrival, last_position = self._last
        gap = (stamp - last_stamp) / 1e9
        waited = arrival - last_arrival
        mean = self.mean_step
        if stamp and (-3 * mean < gap < 0 or (gap == 0 and position == last_position)):
            return None  # overtaken, or sent twice
        self._last = stamp, arrival, position
        step = gap - self._borrowed
        self._borrowed = self._borrowed + mean if gap == 0 else 0.0
        if stamp and last_stamp and mean / 100 < step <= 4 * mean + 2 * waited:
            self.mean_step += SMOOTHING * (min(step, 10 * mean) - mean)
            return step
        # No stamp, a stuck one, or a clock jump. Arrivals jitter, so only their mean is used.
        self.mean_step = max(1e-6, mean + SMOOTHING * (min(max(waited, 0), 10 * mean) - mean))
        return self.mean_step
