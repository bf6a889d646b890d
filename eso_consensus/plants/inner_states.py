"""Notices a plant's inner state that grows without bound, which no output shows."""

from collections.abc import Callable

import numpy as np

MOST_BLOCKS = 64  # of the record. When it is full, each two become one
LEAST_RECORDS = 8
CLEAR_GROWTH = 1.5  # from one quarter of the run to the next


class InnerStates:
    """Keeps the extremes of the zero dynamics over a run of any length, in bounded memory."""

    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._lows: list[np.ndarray] = []  # for each block, as [state, plant]
        self._highs: list[np.ndarray] = []
        self._block = 1  # in records
        self._records = 0

    def record(self, states: np.ndarray) -> None:
        """Call it once in each interval."""
        if self._records % self._block:
            np.fmin(self._lows[-1], states, self._lows[-1])
            np.fmax(self._highs[-1], states, self._highs[-1])
        else:
            if len(self._lows) == MOST_BLOCKS:
                self._lows = list(map(np.fmin, self._lows[::2], self._lows[1::2]))
                self._highs = list(map(np.fmax, self._highs[::2], self._highs[1::2]))
                self._block *= 2
            self._lows.append(states.copy())
            self._highs.append(states.copy())
        self._records += 1

    def exploding(self, growth_rates: Callable[[], np.ndarray]) -> np.ndarray | None:
        """The plants whose zero dynamics are unstable, and have been seen to grow accordingly.

        `growth_rates` gives the greatest real part of each plant's zeros. Neither sign is enough
        alone: a limit cycle is unstable in places, and an odometer grows for ever.
        """
        if self._records < LEAST_RECORDS:
            return None
        whole = self._records // self._block
        quarter = whole // 4
        lows = np.array(self._lows[:whole])
        highs = np.array(self._highs[:whole])
        last = slice(-quarter, None)
        before = slice(-2 * quarter, -quarter)
        travel = highs[last].max(axis=0) - lows[last].min(axis=0)
        earlier_travel = highs[before].max(axis=0) - lows[before].min(axis=0)
        further = highs[last].max(axis=0) > highs[:-quarter].max(axis=0)
        further |= lows[last].min(axis=0) < lows[:-quarter].min(axis=0)
        if not (further & (travel > earlier_travel)).any():
            return None
        rates = growth_rates()
        seconds = quarter * self._block * self._interval
        growth = np.exp(np.minimum(rates * seconds / 2, np.log(CLEAR_GROWTH)))
        return (rates > 0) & (further & (travel > growth * earlier_travel)).any(axis=0)
