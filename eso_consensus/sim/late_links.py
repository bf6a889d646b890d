"""The part of a simulated link's delay that varies."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any


class LateLinks:
    """Each link draws a delay in each period. As on DDS, no message overtakes another."""

    def __init__(self, least: float, span: float, period: float, rng: Callable[[], float]) -> None:
        """`least` and `span` are seconds beyond the whole periods that have passed already."""
        self._least = least / period
        self._span = span / period
        self._rng = rng
        self._now = 0  # in periods
        self._last_due: dict[tuple[str, str], int] = {}
        self._kept: dict[int, list[tuple[str, str, Any]]] = defaultdict(list)

    def keeps(self, speaker: str, listener: str, batch: list[Any]) -> bool:
        """Take a batch, and return whether it is to come later."""
        if not self._span:
            return False
        drawn = self._now + math.ceil(self._least + self._span * self._rng())
        link = speaker, listener
        due = self._last_due[link] = max(drawn, self._last_due.get(link, 0))
        if due > self._now:
            self._kept[due] += [(speaker, listener, value) for value in batch]
        return due > self._now

    def due(self) -> list[tuple[str, str, Any]]:
        """Let one period pass. Return each speaker, listener and value that arrives with it."""
        self._now += 1
        return self._kept.pop(self._now, [])
