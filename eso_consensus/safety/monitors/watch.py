"""Runs the monitors. This is the one place that lists them."""

from collections.abc import Iterator

import numpy as np

from ...scenario.batch import Batch
from ..envelope import Envelope
from ..supervisor import Alarm, Event
from .flaw import History
from .oscillation import Oscillation, Weaving
from .overspeed import Overspeed
from .progress import Headway, Overpowered, Standstill, Windup
from .track import CHECK_INTERVAL, Monitor, Motion, Track, heading_track, output_track

# Seconds between checks while nothing is suspect and nothing saturates. That is nearly always.
CALM_INTERVAL = 3 * CHECK_INTERVAL
LONGEST_CHECK = 0.1  # seconds of a gap in the samples that count towards a fault

# Each follows the channel's name.
CAUSES = {
    Event.NO_RESPONSE: (
        "does not move as commanded. It is blocked, its sensor is frozen, or its controller is "
        "not active. If it only sticks, raise hardware.friction or hardware.blocked_timeout. "
        "If it is only slow, lower speed_limit."
    ),
    Event.RUNAWAY: (
        "runs away against its command. The sign of input_gain is wrong, its controller is not "
        "active, or its load is beyond command_limit."
    ),
    Event.OSCILLATION: (
        "oscillates. Its true gain is far above input_gain, or its delay is above "
        "hardware.delay. Raise those, or observer.epsilon. For a joint, identify measures both."
    ),
}
SWUNG = (
    "swung to and fro by itself. Unless something pushed it, the loop oscillates. Raise "
    "hardware.delay to cover its drive's lag, or raise input_gain."
)


class Watch:
    """The monitors of one track."""

    def __init__(self, track: Track, monitors: list[Monitor], recoil: float) -> None:
        self._monitors = monitors
        self._history = History()
        self._recoil = np.maximum(recoil, 2 * track.noise_band)
        self.suspicious = False

    def check(self, time: float, step: float, motion: Motion) -> list[tuple[Event, int]]:
        """The faults, each with its row."""
        self._history.add(time, motion)
        self.suspicious = False
        found = []
        for monitor in self._monitors:
            if (rows := monitor.check(step, motion)) is not None:
                self.suspicious = True
                found += [
                    (self._flaw(monitor.event, row), row) for row in rows.nonzero()[0].tolist()
                ]
        return sorted(found, key=lambda fault: fault[0] is Event.NO_RESPONSE)  # the vaguest last

    def _flaw(self, event: Event, row: int) -> Event:
        if event is Event.OSCILLATION or self._history.swings(row):
            return Event.OSCILLATION
        least = 0.0 if event is Event.RUNAWAY else self._recoil[row]
        return Event.RUNAWAY if self._history.runs_away(row, least) else Event.NO_RESPONSE


class Monitors:
    def __init__(self, batch: Batch, envelope: Envelope) -> None:
        outputs = output_track(batch, envelope)
        self._oscillation = Oscillation(outputs)
        monitors = [Overspeed(outputs), Standstill(outputs), Windup(outputs), self._oscillation]
        if envelope.moves_as_one:
            monitors.append(Headway(outputs))
        if envelope.largest_disturbance:
            monitors.append(Overpowered(outputs, envelope.largest_disturbance))
        self._outputs = Watch(outputs, monitors, envelope.recoil)
        headings = heading_track(batch, envelope)
        monitors = [Standstill(headings), Overspeed(headings), Weaving(headings)]
        self._headings = Watch(headings, monitors, envelope.recoil)
        self._batch = batch
        self._causes = envelope.causes
        self._longest_check = max(LONGEST_CHECK, 2 * batch.step)
        self._checked_at = 0.0
        self.earliest = 0.0  # no check is due before this time

    def are_due(self, time: float, saturated: bool) -> bool:
        alert = saturated or self._outputs.suspicious or self._headings.suspicious
        interval = CHECK_INTERVAL if alert else CALM_INTERVAL
        return time - self._checked_at >= interval - CHECK_INTERVAL / 10

    def check(self, time: float, outputs: Motion, headings: Motion | None) -> list[Alarm]:
        """Only bases that must turn to drive have `headings`."""
        step = min(time - self._checked_at, self._longest_check)
        self._checked_at = time
        self.earliest = time + 0.8 * CHECK_INTERVAL
        faults = self._outputs.check(time, step, outputs)
        if headings:
            width = self._batch.width
            faults += [(e, base * width) for e, base in self._headings.check(time, step, headings)]
        return [self._alarm(event, row) for event, row in faults]

    def _alarm(self, event: Event, row: int) -> Alarm:
        cause = self._causes.get(event) or f"{self._batch.names[row]} {CAUSES[event]}"
        return Alarm(event, np.arange(len(self._batch)) == row, cause)

    def warnings(self, rows: range) -> Iterator[str]:
        for row in rows:
            if self._oscillation.unasked.seen[row]:
                yield f"{self._batch.names[row]} {SWUNG}"
