"""Runs the fault detectors, on what the agent asked for and what its robot did."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..scenario.batch import Batch
from .detectors import CHECK_INTERVAL, Detector, Motion, NoHeadway, Runaway, Standstill, Windup
from .envelope import Envelope
from .oscillation import Oscillation
from .supervisor import Alarm

# Seconds between checks while nothing is suspect and nothing saturates. That is nearly always.
CALM_INTERVAL = 3 * CHECK_INTERVAL
LONGEST_CHECK = 0.1  # seconds of a gap in the samples that count towards a fault

__all__ = ["Monitors", "Motion"]


class Monitors:
    def __init__(self, batch: Batch, envelope: Envelope, own: Sequence[Detector]) -> None:
        self._detectors = [
            Runaway(batch),
            Standstill(batch, envelope),
            Windup(batch, envelope.holds_load),
            Oscillation(batch),
            *own,
        ]
        if envelope.moves_as_one:
            self._detectors.append(NoHeadway(batch))
        self._causes = envelope.causes
        self._names = batch.names
        self._longest_check = max(LONGEST_CHECK, 2 * batch.step)
        self._suspicious = False
        self._checked_at = 0.0

    def are_due(self, time: float, saturated: bool) -> bool:
        interval = CHECK_INTERVAL if self._suspicious or saturated else CALM_INTERVAL
        return time - self._checked_at >= interval - CHECK_INTERVAL / 10

    def check(self, time: float, motion: Motion) -> list[Alarm]:
        step = min(time - self._checked_at, self._longest_check)
        self._checked_at = time
        alarms = [
            self._alarm(detector, rows)
            for detector in self._detectors
            if (rows := detector.check(step, motion)) is not None
        ]
        self._suspicious = bool(alarms)
        return alarms

    def _alarm(self, detector: Detector, rows: np.ndarray) -> Alarm:
        if cause := self._causes.get(detector.event):
            return Alarm(detector.event, rows, cause)
        return Alarm(detector.event, rows, lambda row: f"{self._names[row]} {detector.cause}")

    def warnings(self, rows: range) -> Iterator[str]:
        for row in rows:
            for detector in self._detectors:
                if warning := detector.warning(row):
                    yield f"{self._names[row]} {warning}"
