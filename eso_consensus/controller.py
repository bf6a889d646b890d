"""The supervised control loop of any number of agents that are alike.

A node runs it for one agent, and the simulator for thousands. Each row of its arrays is one
channel of one agent, agent by agent. `assembly/controller.py` chooses its parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from .control.estimator import Estimator
from .control.feedback import Feedback
from .control.navigator import Navigator
from .control.saturation import SaturationWatch
from .control.setup import Heard, Setup, gather, tunings_of, whole_agents
from .robots.aids import Aid
from .robots.interface import Interface
from .safety.filters import ReadingFilter
from .safety.impulse_limit import ImpulseLimit
from .safety.position_limits import PositionLimits
from .safety.response import ResponseMonitor
from .safety.resumption import Resumption
from .safety.supervisor import Alarm, Cause, Event, State, Supervisor

LARGEST_COMMAND = 1e100
LONGEST_CHECK = 0.1  # seconds of a gap in the samples that count towards a fault
UNTRUSTED = (
    Event.BAD_READINGS,
    Event.LOST,
    Event.TRIP,
    Event.RESTART,
)  # after these, no output is fresh
UNHEEDED = Event.MISMATCH, Event.HAND_OVER  # after these, even a stop would do harm
UNUSABLE_READINGS = (
    "its readings are unusable, so it cannot engage. Look for NaN on its state_topic, or for an "
    "error in the outputs() of a robot of your own kind."
)


@dataclass(frozen=True)
class Parts:
    """The parts that a `Controller` runs. A simulated plant needs only the first three."""

    interface: Interface  # from readings to outputs, and from the input u to commands
    filter: ReadingFilter
    feedback: Feedback
    position_limits: PositionLimits | None = None
    response: ResponseMonitor | None = None
    navigator: Navigator | None = None
    impulse_limit: ImpulseLimit | None = None
    resumption: Resumption | None = None


class Controller:
    """Turns readings and the consensus error into commands, and runs the safety checks.

    For each sample, call `measure`, `hear` if the group has spoken, `command` and `check`.
    """

    def __init__(self, setups: Sequence[Setup], parts: Parts) -> None:
        first = setups[0]
        tunings = tunings_of(setups)
        self.interface = parts.interface
        self.law = parts.feedback.law
        self._filter = parts.filter
        self._feedback = parts.feedback
        self._position_limits = parts.position_limits
        self._response = parts.response
        self._navigator = parts.navigator
        self._impulse_limit = parts.impulse_limit
        self._resumption = parts.resumption
        self.width = len(first.tunings)  # rows for each agent
        self.supervisor = Supervisor([setup.armed for setup in setups], first.passive)
        self.estimator = Estimator(tunings, first.step)
        self.saturation = SaturationWatch(len(setups), self.width, tunings[0].order, first.period)
        self.time = 0.0
        self.engaged = np.zeros(len(tunings), bool)
        self._idle: np.ndarray | None = ~self.engaged  # None while all are engaged
        self._warming = True  # whether any agent may be waiting to engage
        self._unanchored = ~self.engaged
        self._unusable = np.zeros(len(tunings), bool)  # whose samples have given no output yet
        self._passive = first.passive
        self._keeps_speed = tunings[0].keep_speed and tunings[0].order > 1
        self._hardware = first.hardware is not None
        self._longest_check = max(LONGEST_CHECK, 2 * first.step)
        self._unblockable = gather(tunings, "gripper") == 0
        self._safe_input = gather(tunings, "safe_command")
        self._input = self._safe_input  # u
        self._acted = self._input  # the u that led up to the last sample
        self._last_values = np.zeros(len(tunings))
        self._stride = first.step
        self._answered = False  # whether the last sample has had its command
        self._checked_at = 0.0

    def measure(
        self,
        readings: np.ndarray,
        step: float,
        missed: np.ndarray | None = None,
        stride: float | None = None,
    ) -> None:
        """Take a sample, `step` seconds after the last. Rows that `missed` it have no reading.

        The setpoint moves on for `stride` seconds, if that differs. With 0, the input stays too.
        """
        if self._response:
            self.check()  # in case the caller has not
        self.time += step
        self._acted = self._input
        self._stride = stride = step if stride is None else stride
        self._answered = False
        self._feedback.advance(stride)

        interface = self.interface
        estimator = self.estimator
        measured, corrections = interface.read(readings, step)
        accepted = self._filter.admit(measured, step, self._speeds, missed, corrections)
        outputs = self._filter.outputs
        if accepted is not None:
            estimator.shift(self._filter.shifts)
            if corrections is not None:  # the group then takes the jump up, within its limits
                self._feedback.shift(self._filter.shifts)
        estimator.observe(interface.advance(stride, self._input, outputs, accepted), step, accepted)

        if accepted is not None:
            self._unusable = estimator.cold & ~interface.withheld(readings)
            if missed is not None:
                self._unusable &= ~missed
            for alarm in chain(interface.alarms(), self._filter.alarms(self.engaged, missed)):
                self._raise(alarm)
        if self._position_limits:
            self._raise(self._position_limits.check(outputs, estimator.settled, accepted))
        if self._warming:
            self._warm_up(outputs, accepted)

    def take(self, agent: int, aid: Aid) -> None:
        """Use what one agent's further sensor tells."""
        for alarm in self.interface.take(agent, aid):
            self._raise(alarm)

    def _speeds(self) -> np.ndarray:
        return self.estimator.speeds(self._acted)

    def hear(self, heard: Heard) -> None:
        """Hold what the group tells, for the commands that follow."""
        if not np.vdot(heard.errors, heard.errors) < LARGEST_COMMAND**2:
            usable = np.abs(heard.errors) < LARGEST_COMMAND
            self.fire(Event.DIVERGED, ~usable, "the coupling law gave no finite error.")
            heard = heard._replace(errors=np.where(usable, heard.errors, 0.0))
        self._feedback.hear(heard)
        if (causes := heard.too_far) is not None:
            self._raise(Alarm(Event.TOO_FAR, causes != "", lambda row: str(causes[row])))
        if self._navigator and heard.neighbours is not None:
            self._navigator.surroundings.hear(heard.neighbours * self.law.ratio[:, None])

    def command(self) -> np.ndarray:
        """The commands as the drivers take them, with NaN where nothing may be sent."""
        if self._passive:
            return np.full(len(self._input), np.nan)
        if self._stride and not (self._answered and self._impulse_limit):
            self._choose_input()
        self._answered = True
        return self.interface.commands(self._input, self._idle, self._filter.turns)

    def _choose_input(self) -> None:
        u = self._feedback.input(self.estimator.estimates, self._idle)
        if self._idle is not None:
            u = np.where(self._idle, self._safe_input, u)
        if not np.vdot(u, u) < LARGEST_COMMAND**2:  # a third of the cost of a maximum
            self.fire(Event.DIVERGED, ~(np.abs(u) < LARGEST_COMMAND), "the command diverged")
            u = np.where(self.engaged, u, self._safe_input)
        self._input = assumed = u
        if limit := self._impulse_limit:
            unknown = self.estimator.raw[:, -1]
            self._input, assumed = limit.apply(
                self._stride, u, self._idle, self._filter.outputs, unknown
            )
        self.estimator.apply(assumed)
        if limit:
            self._raise(limit.alarm)

    def check(self) -> None:
        """Run the fault detectors if they are due. They are slow, so the command goes first."""
        elapsed = self.time - self._checked_at
        if self._response is None or not self._response.is_due(elapsed):
            return
        self._checked_at = self.time
        step = min(elapsed, self._longest_check)
        outputs = self._filter.outputs
        u = self._acted
        share = self.interface.share(u, outputs)
        path = outputs - self._filter.total_shifts  # a jump of the reading is no motion
        path = self.interface.less_corrections(path)
        for alarm in self._response.check(step, self.engaged, u, share, path, self.estimator):
            self._raise(alarm)

    def fire(self, event: Event, rows: np.ndarray | None = None, cause: Cause = "") -> None:
        """Apply an event to each agent that has one of `rows`, or else to all."""
        hit = (np.ones_like(self.engaged) if rows is None else rows).reshape(-1, self.width)

        def cause_of(agent: int) -> str:
            first_row = agent * self.width + int(hit[agent].argmax())
            return cause if isinstance(cause, str) else cause(first_row)

        states_before = self.supervisor.states
        was_engaged = self.engaged
        restarting = self.supervisor.fire(event, hit.max(axis=1), self.time, cause_of)
        states = self.supervisor.states
        self.engaged = np.repeat(states == State.ENGAGED, self.width)
        self._idle = None if self.engaged.all() else ~self.engaged
        self._warming = bool((states == State.WARMING_UP).any())
        changed = np.repeat(restarting | (states != states_before), self.width)
        self._unanchored |= changed & ~self.engaged
        if event in (Event.STALE, Event.BLIND):
            self.interface.note_silence()
        if self._resumption:
            self._watch_for_return(was_engaged & ~self.engaged & (event is Event.BLIND))
        self._release(was_engaged & ~self.engaged, event)
        if event in UNHEEDED:
            self.interface.cancel_stop(hit.max(axis=1).repeat(self.width))
        self._engage(self.engaged & ~was_engaged)
        if restarting.any():
            self.estimator.restart(np.repeat(restarting, self.width))
            self._filter.restart(np.repeat(restarting, self.width))

    def _raise(self, alarm: Alarm | None) -> None:
        if alarm and np.count_nonzero(alarm.rows):
            self.fire(*alarm)

    def _watch_for_return(self, blind: np.ndarray) -> None:
        assert self._resumption
        self._resumption.keep_only(self._waiting())
        if blind.any():
            falls = self.estimator.top_derivatives(self._safe_input) * self.interface.holds_load
            self._resumption.begin(blind, self.time, self._filter.outputs, self._speeds(), falls)

    def _release(self, rows: np.ndarray, event: Event) -> None:
        if rows.any():
            self._input = np.where(rows, self._safe_input, self._input)
            self.estimator.apply(self._input)
        untrusted = self._filter.rejected() | (event in UNTRUSTED)
        poses = np.where(untrusted, np.nan, self._filter.outputs)
        self.interface.release(rows, event, poses, self._filter.turns)

    def _engage(self, rows: np.ndarray) -> None:
        outputs = self._filter.outputs
        self.interface.engage(rows, outputs)
        self._filter.clear_warnings(rows)
        self._last_values = np.where(rows, self._values_at(outputs), self._last_values)
        if not self.interface.holds_load:  # whoever moved it until now was no disturbance
            self._feedback.anchor_at(rows, outputs)
            self.estimator.reset_to(rows, outputs)
        if self._keeps_speed and rows.any():
            self._feedback.keep_speed(rows, self.estimator.estimates)

    def _warm_up(self, outputs: np.ndarray, accepted: np.ndarray | None) -> None:
        """Anchor where the warm-up begins, so that a load returns from its fall. Then engage."""
        ready = self.estimator.settled if accepted is None else self.estimator.settled & accepted
        if self._resumption:
            for alarm in self._resumption.alarms(self.time, outputs, self.estimator.cold, ready):
                self._raise(alarm)
        if self._navigator:
            self._feedback.anchor_at(~self.engaged, outputs)  # it tells the others where it stands
            self._raise(self._overlap(self._navigator.surroundings.overlaps(outputs), ready))
        unanchored = self._unanchored & ~self.estimator.cold
        self._feedback.anchor_at(unanchored, outputs)
        self._unanchored &= ~unanchored
        self._raise(Alarm(Event.SETTLED, self._waiting() & ~whole_agents(~ready, self.width)))

    def _overlap(self, others: dict[int, str], ready: np.ndarray) -> Alarm:
        def cause(row: int) -> str:
            return (
                f"it seems to stand where {others[row // self.width]} does. "
                "Odometry starts at zero, so give each its hardware.origin, or move them apart."
            )

        agents = np.zeros(len(self.supervisor.states), bool)
        agents[list(others)] = True
        return Alarm(Event.OVERLAP, agents.repeat(self.width) & ready & ~self.engaged, cause)

    def _waiting(self) -> np.ndarray:
        """The rows of the agents that are armed, but not yet engaged."""
        return np.repeat(self.supervisor.states == State.WARMING_UP, self.width)

    @property
    def speaking(self) -> np.ndarray:
        """The rows whose values are sent. A robot with a body also sends while it warms up."""
        if self._navigator is None or not self._warming:
            return self.engaged
        located = ~whole_agents(self.estimator.cold, self.width)
        if self._resumption:  # until its new position is borne out, the others keep its old one
            located &= ~self._resumption.waiting
        return self.engaged | (self._waiting() & located)

    @property
    def avoids_collisions(self) -> bool:
        """Whether it needs to hear where each neighbour is."""
        return self._navigator is not None

    def set_speed_limit(self, speed: np.ndarray) -> None:
        self._feedback.set_speed_limit(speed)

    def setpoint(self) -> np.ndarray:
        return self._feedback.setpoint(self.estimator.estimates)

    def values(self) -> np.ndarray:
        """What the rows tell their neighbours."""
        values = self._values_at(self.setpoint())
        if self._passive:  # no follower may be led on a guess
            values = self._last_values = np.where(
                self._filter.rejected(), self._last_values, values
            )
        return values

    def _values_at(self, setpoint: np.ndarray) -> np.ndarray:
        values = self.law.value(setpoint)
        return values - self._navigator.swing(values) if self._navigator else values

    def stop(self) -> np.ndarray | None:
        """The commands that would stop the robots now, or None if there is nothing to stop."""
        if self.engaged.any() or self.interface.stopping:
            return self.interface.stop(self._filter.turns)
        return None

    def record_saturation(self, quantizer: np.ndarray | Sequence[bool]) -> None:
        """Call it once in each period."""
        command = (np.abs(self._input) >= self.law.limit) & self.engaged & self._unblockable
        self.saturation.record(quantizer, command, self.estimator.clipped())

    def lacks_usable_readings(self, agent: int) -> bool:
        return bool(self._unusable.reshape(-1, self.width)[agent].any())

    def warnings(self, agent: int) -> list[str]:
        rows = range(agent * self.width, (agent + 1) * self.width)
        found = self.saturation.warnings(agent)
        found += filter(None, map(self._filter.warning, rows))
        found += self.interface.warnings(agent)
        if self._hardware and self.lacks_usable_readings(agent):
            found.append(UNUSABLE_READINGS)
        if self._navigator and (warning := self._navigator.warning(agent)):
            found.append(warning)
        if self._response:
            found += self._response.warnings(rows, self.setpoint())
        return found
