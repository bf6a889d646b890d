"""One agent: controller, links, and the rules for when it may drive."""

import math
from dataclasses import dataclass

from .control.law import Controller, Tuning
from .control.saturation import SaturationWatch
from .link.healing import HealingLinks
from .link.lockstep import LockstepLinks

LARGEST_READING = 1e12  # larger readings count as not finite, so nothing downstream overflows
LARGEST_COMMAND = 1e100
SHORTEST_STEP = 1e-7


@dataclass(frozen=True)
class Setup:
    """What one agent knows. It holds nothing of the plant's model."""

    tuning: Tuning
    step: float
    period: float
    output_scale: float
    pin: float  # the weight of the reference; 0 if the agent does not know it
    reference: float
    position_limits: tuple[float, ...]
    blocked_timeout: float
    armed: bool


class Agent:
    """One agent, stepped from your own loop. `make_agent` builds it from a scenario.

    For each sample, call `measure` and send the values that it returns to the neighbours.
    Pass theirs to `receive`, then apply `command()`. In lockstep, `command` must wait until
    `waiting` is empty. The agent has no clock, so call `trip` if the samples stop.
    """

    def __init__(self, setup: Setup, links: HealingLinks | LockstepLinks) -> None:
        self._setup, self._links = setup, links
        self._controller = Controller([setup.tuning], setup.output_scale, setup.step)
        self._watch = SaturationWatch(1, self._controller.observer.order, setup.period)
        self._armed, self._fault, self._reference = setup.armed, "", setup.reference
        self._engaged = False
        self._recouple = True
        self._position, self._blocked = math.nan, 0.0
        self._until_tick = math.inf
        self._command = setup.tuning.safe_command

    @property
    def state(self) -> str:
        """One of "disarmed", "warming up", "engaged" and "fault"."""
        if self._armed:
            return "engaged" if self._engaged else "warming up"
        return "fault" if self._fault else "disarmed"

    @property
    def fault(self) -> str:
        """The cause of the latched fault, or an empty string."""
        return self._fault

    @property
    def waiting(self) -> tuple[str, ...]:
        """In lockstep, the neighbours whose symbol `command` still needs."""
        return self._links.waiting

    @property
    def estimates(self) -> list[float]:
        """The output, its r − 1 derivatives and the unknown dynamics F, after saturation."""
        return self._controller.estimates[0].tolist()

    def links(self) -> dict[str, str]:
        """The status of the link from each neighbour."""
        return {name: status.value for name, status in self._links.statuses().items()}

    def saturation(self) -> dict[str, int]:
        """Periods in which the quantizer, the command and the observer were saturated."""
        return self._watch.counts(0)

    def warnings(self) -> list[str]:
        return self._watch.warnings(0) + self._links.warnings()

    def arm(self) -> None:
        """Clear any fault, and engage at the first sample with a settled observer."""
        self._armed, self._fault = True, ""

    def disarm(self) -> None:
        self._armed = self._engaged = False

    def trip(self, cause: str) -> None:
        """Latch a fault: the command is the safe one until `arm` is called."""
        self.disarm()
        self._fault = self._fault or cause
        self.restart()

    def restart(self) -> None:
        """Discard the estimates, as after a gap in the samples, and warm up again."""
        self._engaged = False
        self._controller.restart()

    def set_reference(self, value: float) -> None:
        """Change the target of a pinned agent. Other agents ignore it."""
        if not abs(value) < LARGEST_READING:
            raise ValueError(f"the reference must be a finite number, not {value}")
        self._reference, self._recouple = value, True

    def receive(self, neighbour: str, value: int) -> None:
        """Take one Int8 value from a neighbour's stream."""
        self._links.receive(neighbour, int(value))
        self._recouple = True

    def measure(self, position: float, step: float | None = None) -> list[int]:
        """Take a sample, `step` seconds after the last. Return the Int8 values to send.

        The step defaults to 1/rate. A position that is not finite, or a step that is not
        between 0.1 µs and a minute, is a fault if engaged, and otherwise restarts the warm-up.
        """
        step = self._setup.step if step is None else step
        if abs(position) < LARGEST_READING and SHORTEST_STEP <= step <= 60:
            self._controller.observe(position, step)
            if self._armed:
                self._check_motion(position, step)
            self._engaged = self._armed and bool(self._controller.settled[0])
        else:
            if self._engaged:
                self.trip(f"unusable sample: position {position}, step {step}")
            self.restart()
            step = self._setup.step
        return self._tick() if self._period_ends(step) else []

    def _check_motion(self, position: float, step: float) -> None:
        low, high = self._setup.position_limits
        if not low <= position <= high:
            self.trip(f"position {position:.4g} is outside the limits [{low:g}, {high:g}]")
        straining = self._engaged and abs(self._command) >= self._setup.tuning.command_limit
        self._blocked = self._blocked + step if straining and position == self._position else 0.0
        self._position = position
        if self._blocked > self._setup.blocked_timeout:
            self.trip("no motion at full command: the joint is blocked, or its sensor is frozen")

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
        controller, value = self._controller, None
        if self._engaged:
            value = float(controller.law.value(controller.estimates)[0])
        values = self._links.tick(value)
        if self._engaged:
            controller.record(self._watch, self._links.saturated, self._command)
        self._recouple = True
        return values

    def command(self) -> float:
        """The command to apply until the next sample. It is finite and within the limit."""
        if self.waiting:
            raise RuntimeError(f"this period's symbols from {', '.join(self.waiting)} are missing")
        setup, controller = self._setup, self._controller
        if self._recouple:
            target = setup.output_scale * self._reference
            controller.law.couple(self._links.coupling(setup.pin, target))
            self._recouple = False
        self._command = float(controller.command(self._engaged)[0])
        if not abs(self._command) < LARGEST_COMMAND:
            self.trip("the command diverged")
            self._command = float(controller.command(False)[0])
        return self._command
