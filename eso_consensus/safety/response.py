"""Runs the fault detectors, on what the agent asked for and what its robot did."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..control.estimator import Estimator
from ..control.reference_generator import ReferenceGenerator
from ..control.setup import Setup, axes_of, gather, tunings_of
from .detectors import CHECK_INTERVAL, Detector, Motion
from .supervisor import Alarm, Event

# Seconds between checks while nothing is suspect and nothing saturates. That is nearly always.
CALM_INTERVAL = 3 * CHECK_INTERVAL


class ResponseMonitor:
    def __init__(
        self,
        setups: Sequence[Setup],
        detectors: Sequence[Detector],
        generator: ReferenceGenerator,
        causes: Mapping[Event, str],
    ) -> None:
        """`causes` are the robot's own messages for these faults, if it has any."""
        tunings = tunings_of(setups)
        self._detectors = detectors
        self._generator = generator
        self._causes = causes
        self._axes = axes_of(setups)
        self._authority = np.abs(gather(tunings, "input_gain")) * gather(tunings, "command_limit")
        self._suspicious = False

    def is_due(self, elapsed: float) -> bool:
        calm = not (self._suspicious or self._generator.saturated)
        return elapsed >= (CALM_INTERVAL if calm else CHECK_INTERVAL) - CHECK_INTERVAL / 10

    def check(
        self,
        step: float,
        engaged: np.ndarray,
        u: np.ndarray,
        share: np.ndarray,
        outputs: np.ndarray,
        estimator: Estimator,
    ) -> list[Alarm]:
        """`u` led up to this sample, and `share` is how hard that pushed, from −1 to 1."""
        motion = Motion(
            engaged=engaged,
            share=share,
            saturated=engaged & (np.abs(share) >= 1),
            outputs=outputs,
            travel=self._generator.travel,
            speeds=estimator.speeds(u),
            desired_speeds=self._generator.desired_speeds,
            effect=estimator.top_derivatives(u) / self._authority,
        )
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
        return Alarm(detector.event, rows, lambda row: f"{self._axes[row].name} {detector.cause}")

    def warnings(self, rows: range, setpoint: np.ndarray) -> Iterator[str]:
        margins = gather(self._axes, "jump_limit") / 4
        waiting = self._generator.waiting_at_limits(setpoint, margins)
        for row in rows:
            for detector in self._detectors:
                if warning := detector.warning(row):
                    yield f"{self._axes[row].name} {warning}"
            if waiting[row]:
                yield (
                    f"the group wants {self._axes[row].name} beyond its position_limits, so it "
                    "waits short of them. Move the reference or the offset."
                )
