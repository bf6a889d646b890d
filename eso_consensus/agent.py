"""One agent: a pilot, its links, and the clock that paces them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .base_pilot import BasePilot
from .control.setup import LARGEST_READING, Heard, Setup
from .controller import Pilot
from .hardware_pilot import HardwarePilot
from .links.lockstep import LockstepLinks
from .links.resync import RealTimeLinks
from .safety.supervisor import Event, State, Watchdog

SHORTEST_STEP = 1e-7
LABELS = [state.label for state in State]


def make_pilot(setups: Sequence[Setup]) -> Pilot:
    if (machine := setups[0].machine) is None:
        return Pilot(setups)
    return BasePilot(setups) if machine.base else HardwarePilot(setups)


class Agent:
    """One agent, stepped from your own loop. `make_agent` builds it from a scenario.

    For each sample, call `measure` and send the values that it returns to the neighbours.
    Pass theirs to `receive`, then apply `command()`. In lockstep, `command` must wait until
    `waiting` is empty. The agent has no clock: tell it the time with `measure` and `watch`, or
    else call `trip` if the samples stop.

    With `channels`, each position, reference and command is a sequence with one item for each.
    A base measures [x, y, yaw], and its command is [forward, turn] or [forward, left].
    """

    def __init__(
        self, setup: Setup, links: RealTimeLinks | LockstepLinks, pilot: Pilot | None = None
    ) -> None:
        self._setup = setup
        self._links = links
        self._pilot = pilot or make_pilot([setup])
        self._watchdog = Watchdog(setup, isinstance(links, LockstepLinks))
        self._mobile = setup.machine is not None and setup.machine.base is not None
        self._recouple = True
        self._until_tick = math.inf

    @property
    def state(self) -> str:
        """One of "disarmed", "warming up", "engaged" and "fault"."""
        return LABELS[self._pilot.supervisor.states[0]]

    @property
    def fault(self) -> str:
        """The cause of the latched fault, or an empty string."""
        fault = self._pilot.supervisor.faults.get(0)
        return fault.cause if fault else ""

    @property
    def fault_kind(self) -> str:
        """The latched fault in a fixed word or two, such as "stale", or an empty string."""
        fault = self._pilot.supervisor.faults.get(0)
        return fault.kind if fault else ""

    @property
    def waiting(self) -> tuple[str, ...]:
        """In lockstep, the neighbours whose symbol `command` still needs."""
        return self._links.waiting

    @property
    def estimates(self) -> list[float]:
        """The output, its r − 1 derivatives and the unknown F, saturated, channel by channel."""
        return self._pilot.estimator.estimates.ravel().tolist()

    def links(self) -> dict[str, str]:
        """The status of the link from each neighbour."""
        return {name: status.value for name, status in self._links.statuses().items()}

    def saturation(self) -> dict[str, int]:
        """Periods in which the quantizer, the command and the observer were saturated."""
        return self._pilot.watch.counts(0)

    def warnings(self) -> list[str]:
        return self._pilot.warnings(0) + self._links.warnings()

    def arm(self) -> None:
        """Clear any fault, and engage at the first sample with a settled observer."""
        self._pilot.fire(Event.ARM)

    def disarm(self) -> None:
        self._pilot.fire(Event.DISARM)

    def trip(self, cause: str) -> None:
        """Latch a fault: the machine is stopped until `arm` is called."""
        self._pilot.fire(Event.TRIP, cause=cause)

    def restart(self) -> None:
        """Discard the estimates, as after a gap in the samples, and warm up again."""
        self._pilot.fire(Event.RESTART)

    def watch(self, now: float) -> None:
        """Tell the time, in seconds on a steady clock. It stops driving if the samples have."""
        for event, cause in self._watchdog.overdue(now):
            self._pilot.fire(event, cause=cause)

    def heartbeat(self, now: float) -> list[float]:
        """Call it as you tell the guard that you live. Returns the stop for the guard to send.

        That is empty while the agent has nothing to stop.
        """
        self.watch(now)
        self._watchdog.beat_at = now
        pilot = self._pilot
        return pilot.stop().tolist() if isinstance(pilot, HardwarePilot) and pilot.active else []

    def vouch(self, now: float) -> None:
        """The guard has said that it reaches the driver."""
        self._watchdog.vouched_at = now

    def guarded(self, now: float) -> bool:
        """False if the agent needs a guard, and has none."""
        return self._watchdog.guarded(now)

    @property
    def reference(self) -> tuple[list[float], list[float]]:
        """A pinned agent's target and its velocity, for each channel."""
        links = self._links
        scale = self._setup.output_scale
        rates = links.rates or [0.0] * len(links.targets)
        return [value / scale for value in links.targets], [rate / scale for rate in rates]

    def set_reference(
        self, value: float | Sequence[float], velocity: float | Sequence[float] = 0.0
    ) -> None:
        """Change the target of a pinned agent. Other agents ignore it."""
        width = self._pilot.width
        both = [[given] * width if np.ndim(given) == 0 else given for given in (value, velocity)]
        values = np.array([self._numbers("reference", given, width) for given in both])
        if not (np.abs(values) < LARGEST_READING).all():
            raise ValueError(f"the reference must be a finite number, not {value}")
        targets, rates = (self._setup.output_scale * values).tolist()
        self._links.targets = targets
        self._links.rates = rates if any(rates) else []
        self._recouple = True

    def receive(self, neighbour: str, value: int) -> None:
        """Take one Int8 value from a neighbour's stream."""
        self._links.receive(neighbour, int(value))
        self._recouple = True

    def _numbers(self, what: str, given: object, count: int) -> np.ndarray:
        numbers = np.array(given, float, ndmin=1)
        if numbers.shape != (count,):
            raise ValueError(f"the {what} needs {count} values, not {numbers.size}")
        return numbers

    def measure(
        self, position: float | Sequence[float], step: float | None = None, now: float | None = None
    ) -> list[int]:
        """Take a sample, `step` seconds after the last. Return the Int8 values to send.

        The step defaults to 1/rate, and `now` is the time as for `watch`. A step that is not
        between 0.1 µs and a minute is a fault if engaged, and otherwise restarts the warm-up.
        So is a position that is not finite, except that hardware rides through a few.
        """
        readings = self._numbers("position", position, 3 if self._mobile else self._pilot.width)
        step = self._setup.step if step is None else step
        if now is not None:
            self.watch(now)
            self._watchdog.sampled_at = now
        if SHORTEST_STEP <= step <= 60:
            self._pilot.measure(readings, step)
        else:
            self._pilot.fire(Event.BAD_READINGS, cause=f"unusable step of {step} s between samples")
            step = self._setup.step
        return self._tick() if self._period_ends(step) else []

    def _period_ends(self, step: float) -> bool:
        if self._until_tick == math.inf:  # the encoder first speaks one period after the start
            self._until_tick = self._setup.period
            return False
        self._until_tick -= step
        if self._until_tick > step / 2:
            return False
        self._until_tick = max(self._until_tick + self._setup.period, 0.0)
        return True

    def _tick(self) -> list[int]:
        pilot = self._pilot
        self._recouple = True
        if not pilot.speaking[0]:
            return self._links.tick(None)
        values = self._links.tick(pilot.values().tolist())
        pilot.record(self._links.saturated)
        return values

    def _heard(self) -> Heard:
        links = self._links
        coupling = np.array(self._links.coupling())
        if isinstance(links, LockstepLinks):
            return Heard(coupling)
        others = np.array(links.last_heard(len(links.receivers))) if self._mobile else None
        return Heard(coupling, np.array([links.cut_off]), others)

    def command(self) -> Any:
        """The command to apply until the next sample, which is finite and within the limit.

        It is a float, or a list of them with `channels`. It is None when nothing may be sent.
        """
        if self.waiting:
            raise RuntimeError(f"this period's symbols from {', '.join(self.waiting)} are missing")
        if self._recouple:
            self._pilot.couple(self._heard())
            self._recouple = False
        commands = self._pilot.command().tolist()
        if math.isnan(commands[0]):
            return None
        return commands if self._setup.channels else commands[0]
