"""The rules on silence: of the driver, of the guard, and of the agent's own loop."""

import math

import numpy as np

from ..arrays import floats
from ..scenario.batch import Batch
from ..scenario.resolved import AgentSpec
from .clock import steady_time
from .envelope import Envelope
from .silence import Gaps
from .supervisor import Alarm, Event

GUARD_SILENCE = 1.0  # seconds after which the guard counts as gone: five of its answers
PLANT_SILENCE = 0.5  # seconds after which a simulated plant's agent warms up again
STALL_SHARE = 8 / 9  # of guard_timeout: a loop this late must assume that the guard has stepped in


def longest_blind_time(rate: float) -> float:
    """Five samples, and at least 0.15 s, which a busy host can lose. Uneven readings add to it."""
    return float(f"{max(0.15, 5 / rate):.3g}")


def longest_gap(agent: AgentSpec) -> float:
    """Seconds without a good reading after which that is a fault, and it cannot resume."""
    assert agent.hardware
    return max(agent.hardware.stale_timeout, agent.hardware.resume_within)


def blind_time(agent: AgentSpec) -> float:
    """Seconds without a good reading after which it stops. A passive agent has nothing to stop."""
    assert agent.hardware
    if agent.passive:
        return longest_gap(agent)
    return min(agent.hardware.stale_timeout, longest_blind_time(agent.rate))


class Watchdog:
    """Turns silence into alarms. The caller tells it the time.

    Only the driver's silence is judged by the robot's time. Processes live on the steady clock.
    """

    def __init__(self, batch: Batch, envelope: Envelope, guarded: bool) -> None:
        first = batch.agents[0]
        if first.hardware:
            blind_times = floats(map(blind_time, batch.channels))
            gaps = floats(map(longest_gap, batch.channels))
            self._stops_after = envelope.silence_share * blind_times
            self._gives_up_after = np.where(gaps > blind_times, gaps, self._stops_after)
        else:
            waits = batch.scenario.timing == "lockstep"
            silence = math.inf if waits else max(PLANT_SILENCE, longest_blind_time(first.rate))
            self._stops_after = self._gives_up_after = np.full(len(batch), silence)
        self._silent_driver = Event.STALE if first.hardware else Event.RESTART
        self._harmless_silence = float(self._stops_after.min())
        self.gaps = Gaps(math.inf)  # a time that the user has shortened stays as it is
        if first.hardware and blind_time(first) >= longest_blind_time(first.rate):
            self.gaps = Gaps(self._harmless_silence, envelope.integrates_input or batch.passive)
        self._everyone = np.ones(len(batch), bool)
        self._stall_timeout = math.inf
        self._guard_silence = math.inf
        if guarded and first.hardware and first.driven:
            self._stall_timeout = STALL_SHARE * first.hardware.guard_timeout
            self._guard_silence = GUARD_SILENCE
        self._sampled_at: np.ndarray | float = math.inf  # nothing is overdue before the first
        self._oldest_sample = math.inf
        self.beat_at = math.inf
        self.acknowledged_at = -math.inf  # by the guard

    def note_sample(self, now: float, missed: np.ndarray | None) -> None:
        if self._oldest_sample < now:
            self.gaps.note(now - self._oldest_sample, now)
        if missed is None:
            self._sampled_at = self._oldest_sample = now
        else:
            self._sampled_at = np.where(missed, self._sampled_at, now)
            self._oldest_sample = float(self._sampled_at.min())

    def guarded(self, now: float) -> bool:
        return steady_time(now) - steady_time(self.acknowledged_at) <= self._guard_silence

    def overdue(self, now: float) -> list[Alarm]:
        found = []
        if (late := steady_time(now) - steady_time(self.beat_at)) > self._stall_timeout:
            mend = "Unload the host, or raise hardware.guard_timeout."
            cause = f"the agent's loop stalled for {late:.2f} s. {mend}"
            found.append(Alarm(Event.STALL, self._everyone, cause))
        if now - self._oldest_sample > self._harmless_silence + self.gaps.extra:
            silence = now - self._sampled_at
            stops_after = self._stops_after + self.gaps.extra
            gone = silence > np.maximum(self._gives_up_after, stops_after)
            found.append(Alarm(self._silent_driver, gone, self._no_measurement))
            found.append(Alarm(Event.BLIND, (silence > stops_after) & ~gone))
        if not self.guarded(now):
            cause = "the guard is gone, or no longer reaches the driver."
            found.append(Alarm(Event.NO_GUARD, self._everyone, cause))
        return found

    def _no_measurement(self, row: int) -> str:
        return (
            f"no fresh measurement for {self._gives_up_after[row]:g} s. Check the driver. To stop "
            "and then go on after such a gap, raise hardware.stale_timeout or give "
            "hardware.resume_within."
        )
