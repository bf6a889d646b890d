"""The supervised control loop of any number of agents that are alike.

A node runs it for one agent, and the simulator for thousands. Each row of its arrays is one
channel of one agent, agent by agent.
"""

from collections.abc import Callable, Sequence

import numpy as np

from .control.estimator import Estimator
from .control.law import Law
from .control.reference_generator import Governor
from .control.saturation import SaturationWatch
from .control.setup import LARGEST_READING, Heard, Setup, gather
from .safety.supervisor import Event, State, Supervisor

LARGEST_COMMAND = 1e100
LONGEST_STRIDE = 0.1  # seconds of a gap in the samples for which the anchor moves on
UNLATCHED = Event.ARM, Event.DISARM, Event.SETTLED, Event.TRIP

Cause = str | Callable[[int], str]  # as it is, or for a given row


class Pilot:
    """For simulated plants, whose every finite reading is true."""

    def __init__(self, setups: Sequence[Setup]) -> None:
        first = setups[0]
        tunings = [tuning for setup in setups for tuning in setup.tunings]
        self.width = len(first.tunings)
        self.time = 0.0  # rows for each agent, and seconds
        self.supervisor = Supervisor([setup.armed for setup in setups])
        self.estimator = Estimator(tunings, first.step)
        self.law = Law(tunings, first.output_scale)
        self._governor = Governor(tunings)
        self._governed = any(t.governed for t in tunings)
        order = self.estimator.observer.order
        self.watch = SaturationWatch(len(setups), self.width, order, first.period)
        self._stride = max(LONGEST_STRIDE, 2 * first.step)
        self._u = self._safe = gather(tunings, "safe_command")
        self.engaged = np.zeros(len(tunings), bool)
        self._idle: np.ndarray | None = ~self.engaged  # None while all are engaged
        self._unanchored = ~self.engaged
        self._warming = True
        self._passive = first.passive

    def fire(self, event: Event, rows: np.ndarray | None = None, cause: Cause = "") -> None:
        """Apply an event to each agent that has one of `rows`, or else to all."""
        hit = (np.ones_like(self.engaged) if rows is None else rows).reshape(-1, self.width)

        if self._passive and event not in UNLATCHED:  # it drives nothing, so it only starts again
            event = Event.RESTART

        def explain(agent: int) -> str:
            row = agent * self.width + int(hit[agent].argmax())
            return cause if isinstance(cause, str) else cause(row)

        before = self.supervisor.states
        was_engaged = self.engaged
        lost = self.supervisor.fire(event, hit.max(axis=1), self.time, explain)
        states = self.supervisor.states
        self.engaged = np.repeat(states == State.ENGAGED, self.width)
        self._idle = None if self.engaged.all() else ~self.engaged
        self._warming = bool((states == State.WARMING_UP).any())
        self._unanchored |= np.repeat(lost | (states != before), self.width) & ~self.engaged
        self._switch(event, self.engaged & ~was_engaged, was_engaged & ~self.engaged)
        if lost.any():
            self._restart(np.repeat(lost, self.width))

    def _switch(self, event: Event, started: np.ndarray, stopped: np.ndarray) -> None:
        self._u = np.where(stopped, self._safe, self._u)

    def _restart(self, rows: np.ndarray) -> None:
        self.estimator.restart(rows)

    def measure(self, readings: np.ndarray, step: float, missed: np.ndarray | None = None) -> None:
        """Take a sample, `step` seconds after the last. Rows that `missed` it have no reading."""
        self.time += step
        if self._governed:
            self._governor.advance(min(step, self._stride))
        if missed is None and np.vdot(readings, readings) < LARGEST_READING**2:
            self.estimator.observe(readings, step)
        else:
            usable = np.abs(readings) < LARGEST_READING
            self.fire(Event.BAD_READINGS, ~usable, lambda row: f"unusable reading {readings[row]}")
            believed = usable if missed is None else usable & ~missed
            readings = np.where(believed, readings, 0.0)
            self.estimator.observe(readings, step, believed)
        if self._warming:
            self._warm(readings, self.estimator.settled)

    def _warm(self, outputs: np.ndarray, ready: np.ndarray) -> None:
        """Anchor where the warm-up begins, so that a load returns from its fall. Then engage."""
        fresh = self._unanchored & ~self.estimator.cold
        self._governor.hold(fresh, outputs)
        self._unanchored &= ~fresh
        due = ready.reshape(-1, self.width).all(axis=1)
        if (due := due & (self.supervisor.states == State.WARMING_UP)).any():
            self.fire(Event.SETTLED, np.repeat(due, self.width))

    @property
    def speaking(self) -> np.ndarray:
        """The rows whose values are sent."""
        return self.engaged

    def values(self) -> np.ndarray:
        """What the rows encode."""
        surface = self.law.surface(self.estimator.estimates)
        return self.law.value(self._governor.target(surface) if self._governed else surface)

    def couple(self, heard: Heard) -> None:
        """Hold what the links tell, for the commands that follow."""
        if self._governed:
            self._governor.couple(heard.coupling / self.law.scale, heard.cut_off)
        else:
            self.law.drive(heard.coupling / self.law.scale)

    def command(self) -> np.ndarray:
        """Return the commands, and tell the observer that exactly these are applied."""
        if self._passive:
            return np.full(len(self._u), np.nan)
        u = self._control() if self._governed else self.law.command(self.estimator.estimates)
        if self._idle is not None:
            u = np.where(self._idle, self._safe, u)
        if not np.vdot(u, u) < LARGEST_COMMAND**2:  # a third of the cost of a maximum
            self.fire(Event.DIVERGED, ~(np.abs(u) < LARGEST_COMMAND), "the command diverged")
            u = np.where(self.engaged, u, self._safe)
        np.multiply(self.law.input_gain, u, self.estimator.applied)
        self._u = u
        return u

    def _control(self) -> np.ndarray:
        """The law behind the governor."""
        law = self.law
        estimates = self.estimator.estimates
        law.drive(self._governor.drive(estimates[:, 0], law.surface(estimates), self._idle))
        u = law.command(estimates)
        if np.count_nonzero(full := np.abs(u) >= law.limit):
            self._governor.press(np.where(full, u * law.input_gain, 0.0))
        return u

    def record(self, quantizer: np.ndarray | Sequence[bool]) -> None:
        """Once a period, note what is saturated."""
        full = (np.abs(self._u) >= self.law.limit) & self.engaged
        self.watch.record(quantizer, full, self.estimator.clipped())

    def warnings(self, agent: int) -> list[str]:
        return self.watch.warnings(agent)
