"""The rules on silence: of the driver, of the guard, and of the agent's own loop."""

import math

from ..control.setup import Setup
from .robot_clock import steady_time
from .supervisor import Event

GUARD_SILENCE = 1.0  # seconds after which the guard counts as gone: five of its answers
PLANT_SILENCE = 0.5  # seconds after which a simulated plant's agent warms up again
STALL_SHARE = 8 / 9  # of guard_timeout: a loop this late must assume that the guard has stepped in


class Watchdog:
    """Turns silence into events, for one agent. The caller tells it the time.

    Only the driver's silence is judged by the robot's time. Processes live on the steady clock.
    """

    def __init__(self, setup: Setup, blind_time: float, patience: float) -> None:
        """Without samples the agent stops after `blind_time`, and gives up after `patience`."""
        self._blind_time = blind_time
        self._patience = patience
        self._silent_driver = Event.STALE if setup.hardware else Event.RESTART
        self._stall_timeout = math.inf
        self._guard_silence = math.inf
        if setup.hardware and setup.guarded and not setup.passive:
            self._stall_timeout = STALL_SHARE * setup.hardware.guard_timeout
            self._guard_silence = GUARD_SILENCE
        self.sampled_at = math.inf  # nothing is overdue before the first sample
        self.beat_at = math.inf
        self.acknowledged_at = -math.inf  # by the guard

    def guarded(self, now: float) -> bool:
        return steady_time(now) - steady_time(self.acknowledged_at) <= self._guard_silence

    def overdue(self, now: float) -> list[tuple[Event, str]]:
        found = []
        if (late := steady_time(now) - steady_time(self.beat_at)) > self._stall_timeout:
            mend = "Unload the host, or raise hardware.guard_timeout."
            found.append((Event.STALL, f"the agent's loop stalled for {late:.2f} s. {mend}"))
        silence = now - self.sampled_at
        if silence > self._patience:
            found.append((self._silent_driver, stale_message(self._patience)))
        elif silence > self._blind_time:
            found.append((Event.BLIND, ""))
        if not self.guarded(now):
            found.append((Event.NO_GUARD, "the guard is gone, or no longer reaches the driver."))
        return found


def longest_blind_time(rate: float) -> float:
    """Five samples, and at least 0.15 s, which a busy host can lose. None drives blind longer."""
    return float(f"{max(0.15, 5 / rate):.3g}")


def stale_message(timeout: float) -> str:
    return (
        f"no fresh measurement for {timeout:g} s. Check the driver. To stop and then go on "
        "after such a gap, raise hardware.stale_timeout or give hardware.resume_within."
    )
