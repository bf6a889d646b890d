"""How a sample goes through an agent, in a node, in a user's loop and in `simulate` alike.

    measure   watchdog → timebase → the robot's outputs → gate → observer → position limits
              → warm-up and engaging → at a period's end, the encoder and the links
    command   coupling → setpoint and limits → law → impulse limit → the robot's commands
    check     monitors

`feedback.py` wraps three steps of `core/protocol.py` in the limits: its `hear` is `steer`, its
`input` is `command`, and its `values` is `value`. `__init__.py` explains the terms.
Each check reports an event, and the supervisor's table says what follows from it.
"""

from collections.abc import Mapping

import numpy as np

from ..arrays import floats, whole_agents
from ..core.links import Links
from ..core.observer import Observer
from ..core.protocol import Protocol
from ..links.topology import Topology
from ..robots.aids import Aid, Fix
from ..robots.interface import MobileInterface
from ..robots.kinds import interface_of
from ..safety.gate import Gate, SensorGate
from ..safety.impulse import ImpulseLimit
from ..safety.monitors.track import Motion
from ..safety.monitors.watch import Monitors
from ..safety.position_limits import PositionLimits
from ..safety.resumption import Resumption
from ..safety.supervisor import Alarm, Cause, Event, State, Supervisor
from ..safety.watchdog import Watchdog
from ..scenario.batch import Batch, law_of
from ..scenario.resolved import AgentSpec
from .company import Companies
from .feedback import Feedback, make_feedback
from .following import PathSetpoints
from .neighbourhood import Neighbourhoods
from .saturation import SaturationWatch
from .timebase import Timebase
from .warm_up import WarmUp

LARGEST_COMMAND = 1e100
UNTRUSTED = Event.BAD_READINGS, Event.LOST, Event.TRIP, Event.RESTART  # no output is then fresh
MISPLACING = Event.BAD_READINGS, Event.LOST  # the others then keep its last good place
UNHEEDED = Event.MISMATCH, Event.HAND_OVER  # after these, even a stop would do harm
UNUSABLE_READINGS = (
    "its readings are unusable, so it cannot engage. Look for NaN on its state_topic, or for an "
    "error in the outputs() of a robot of your own kind."
)


class Agents:
    """Any number of agents that are alike. A node has one, and a simulation may have thousands.

    For each sample, call `measure`, pass the links' messages on, and call `command` and `check`.
    """

    def __init__(
        self, batch: Batch, topologies: Mapping[str, Topology], links: Links, guarded: bool = False
    ) -> None:
        self.batch = batch
        self.timebase = Timebase(batch.step, batch.scenario.protocol.period)
        self.interface = interface = interface_of(batch)
        self.gate = Gate(len(batch))
        if batch.hardware:
            self.gate = SensorGate(batch, interface.envelope, interface.catch_up)
        self.protocol = _make_protocol(batch, links)
        self.warm_up = WarmUp(batch, self.protocol)
        places = [topologies[name] for _, name in batch.members]
        self._feedback = make_feedback(batch, places, self.protocol, interface)
        self._generator = self._feedback.generator
        self._navigator = self._generator.navigator if self._generator else None
        self._mobile = interface if isinstance(interface, MobileInterface) else None
        self._paths = self._generator if isinstance(self._generator, PathSetpoints) else None
        self._companies = links if isinstance(links, Companies) else None
        self._neighbourhoods = links if isinstance(links, Neighbourhoods) else None

        self.supervisor = Supervisor(list(map(_starts_armed, batch.agents)), batch.passive)
        self.watchdog = Watchdog(batch, interface.envelope, guarded)
        self.saturation = SaturationWatch(batch)
        driven = batch.agents[0].driven
        has_limits = np.isfinite([keys.position_limits for keys in batch.hardware]).any()
        pushes = interface.envelope.takes_a_force(batch.order)
        self._position_limits = PositionLimits(batch) if driven and has_limits else None
        self._resumption = Resumption(batch) if driven else None
        self._impulse_limit = ImpulseLimit(batch) if driven and pushes else None
        self._monitors = Monitors(batch, interface.envelope) if driven else None

        self.engaged = np.zeros(len(batch), bool)
        self.news = True  # whether any value has changed since the consensus error was found
        self._idle: np.ndarray | None = ~self.engaged  # None while all are engaged
        self._warming = True  # whether any agent may be waiting to engage
        self._unanchored = ~self.engaged
        self._unusable = np.zeros(len(batch), bool)  # whose samples have given no output yet
        self._safe_input = batch.safe_command
        self._input = self._safe_input  # u
        self._acted = self._input  # the u that led up to the last sample
        self._last_values = np.zeros(len(batch))
        self._stride = batch.step  # seconds for which the setpoint moved on, in the last sample
        self._answered = False  # whether that sample has had its command
        self._unchecked = False  # whether the monitors have yet to see it
        self._uncounted = True  # whether this period's saturation is yet to be counted
        self._misplaced = np.zeros(len(batch), bool)  # whose readings have lied since it was armed
        if self._companies:
            self._companies.note_states(self.supervisor.states, self.engaged[:: batch.width])

    def measure(
        self,
        readings: np.ndarray,
        step: float | None = None,
        now: float | None = None,
        missed: np.ndarray | None = None,
    ) -> bool:
        """Take a sample, `step` seconds after the last. Return whether the agents have spoken.

        `now` is when it arrived. Rows that `missed` it have no reading.
        """
        timebase = self.timebase
        if now is not None:
            self.watch(now)
            self.watchdog.note_sample(now, missed)
            self.gate.extra_time = self.watchdog.gaps.unevenness
        if self._uncounted or self._unchecked:
            self.check()  # in case the caller has not
        if step is None or timebase.is_usable(step):
            arrival = now if self.batch.hardware else None  # a simulated plant waits for us
            self._stride = timebase.advance(step, arrival)
            timebase.usual_gap = self.watchdog.gaps.usual_gap
            self._observe(readings, missed)
        else:
            self.fire(Event.BAD_READINGS, cause=f"unusable step of {step} s between samples")
            timebase.advance(None, None)
        if timebase.period_ends:
            self.protocol.encode(self._values(), self._speaking())
            self.news = self._uncounted = True
        return timebase.period_ends

    def _observe(self, readings: np.ndarray, missed: np.ndarray | None) -> None:
        step = self.timebase.step
        interface = self.interface
        self._acted = self._input
        self._answered = False
        self._unchecked = self._monitors is not None
        self._feedback.advance(self._stride)

        # None means that all rows are plainly true. `seen` also allows for the robot's delay.
        accepted = self.gate.admit(interface.read(readings, step), step, self._speeds, missed)
        outputs = self.gate.outputs
        if accepted is not None:
            self._take_up_jumps()
        seen = interface.advance(self._stride, self._input, outputs, accepted)
        self.protocol.measure(seen, step, accepted)
        if self.warm_up.under_way:
            self.warm_up.advance(seen, step, accepted)

        if accepted is not None:
            self._judge_rejections(readings, missed)
        if self._position_limits:
            self._raise(self._position_limits.check(outputs, self.warm_up.settled, accepted))
        if self._navigator and self._idle is not None:  # it tells the others where it stands
            self._feedback.anchor_at(self._idle, outputs)
        if self._warming:
            self._engage_when_ready(outputs, accepted)
        if self._paths:
            self._paths.see(outputs, self._stride)

    def command(self) -> np.ndarray:
        """The commands as the drivers take them, with NaN where nothing may be sent."""
        if self.news:
            self.news = False
            self._hear()
        if self.batch.passive:
            return np.full(len(self._input), np.nan)
        is_stale = not self._stride  # a newer sample is already waiting
        is_counted = self._answered and self._impulse_limit  # which must see each sample once
        if not (is_stale or is_counted):
            self._choose_input()
        self._answered = True
        return self.interface.commands(self._input, self._idle, self.gate.turns)

    def _hear(self) -> None:
        errors = self.protocol.couple()
        if not np.vdot(errors, errors) < LARGEST_COMMAND**2:
            usable = np.abs(errors) < LARGEST_COMMAND
            self.fire(Event.DIVERGED, ~usable, "the coupling law gave no finite error.")
            errors = np.where(usable, errors, 0.0)
        if (neighbourhoods := self._neighbourhoods) is None:
            self._feedback.hear(errors, None)
            return
        minds_losses = self._generator and self._generator.minds_losses
        if (standing := neighbourhoods.standing()) is not None:
            errors = np.where(standing, 0.0, errors)
        self._feedback.hear(errors, neighbourhoods.cut_off() if minds_losses else None)
        self._feedback.stand(standing)
        self._raise(neighbourhoods.too_far())
        if self._navigator:
            self._navigator.clearance.hear(
                neighbourhoods.last_values(), *neighbourhoods.whereabouts()
            )

    def _choose_input(self) -> None:
        u = self._feedback.input(self._idle)
        if self._idle is not None:
            u = np.where(self._idle, self._safe_input, u)
        if not (self._feedback.is_within_limit or np.vdot(u, u) < LARGEST_COMMAND**2):
            self.fire(Event.DIVERGED, ~(np.abs(u) < LARGEST_COMMAND), "the command diverged")
            u = np.where(self.engaged, u, self._safe_input)
        self._input = assumed = u
        if (limit := self._impulse_limit) and self._generator:
            outputs = self.gate.outputs
            errors = self._generator.distances_to_go(outputs)
            unknown = self.protocol.observer.unknown
            self._input, assumed = limit.apply(
                self._stride, u, self._idle, outputs, errors, unknown
            )
        self.protocol.apply(assumed)  # less any test pushes, which it would learn as a load
        if limit:
            self._raise(limit.alarm)

    def check(self) -> None:
        """Run the monitors if they are due. They are slow, so the command goes first."""
        if self._uncounted and self.time >= 0:
            self._uncounted = False
            u = self._input if self._idle is None else self._input * self.engaged
            self.saturation.record(self.protocol.links.saturated, u, self._clipped_estimates())
        self._unchecked = False
        monitors = self._monitors
        time = self.timebase.time
        if monitors is None or time < monitors.earliest:
            return
        generator = self._generator
        if not (generator and monitors.are_due(time, generator.saturated)):
            return
        path = self.gate.outputs - self.gate.total_shifts  # a jump of the reading is no motion
        share = self.interface.share(self._acted)
        if generator.strained is not None:
            share = np.where(generator.strained, np.sign(share), share)
        motion = Motion(
            engaged=self.engaged,
            share=share,
            saturated=self.engaged & (np.abs(share) >= 1),
            outputs=self._mobile.less_corrections(path) if self._mobile else path,
            travel=generator.travel,
            speeds=self._speeds(),
            desired_speeds=generator.desired_speeds,
            effect=self._top_derivatives(self._acted) / self.batch.authority,
            distances_to_go=generator.distances_to_go(self.gate.outputs),
        )
        turning = self._mobile.turning() if self._mobile else None
        for alarm in monitors.check(time, motion, turning):
            self._raise(alarm)

    def watch(self, now: float) -> None:
        """Tell the time. An agent stops driving if its samples, its guard or its own loop have."""
        for alarm in self.watchdog.overdue(now):
            self._raise(alarm)

    def take(self, agent: int, aid: Aid) -> None:
        """Use what one agent's further sensor tells."""
        if self._mobile is None:
            raise ValueError("this kind of robot has no use for poses or scans")
        room = self._navigator.harmless_jumps()[agent] if self._navigator else np.inf
        for alarm in self._mobile.take(agent, aid, room):
            self._raise(alarm)
        if self._navigator and self.engaged[agent * self.batch.width] and not isinstance(aid, Fix):
            self._raise(self._navigator.judge_scan(agent, self.time))

    # What the steps above need to know.

    @property
    def time(self) -> float:
        return self.timebase.time

    def _top_derivatives(self, u: np.ndarray) -> np.ndarray:
        """y^(r) = F + b·u."""
        return self.protocol.observer.unknown + self.protocol.law.input_gain * u

    def _speeds(self) -> np.ndarray:
        if self.batch.order == 1:
            return self._top_derivatives(self._acted)
        return self.protocol.observer.estimates[:, 1]

    def _clipped_estimates(self) -> np.ndarray | bool:
        protocol = self.protocol
        if not protocol.is_bounded:
            return False
        beyond = np.abs(protocol.observer.estimates) > protocol.bounds
        return beyond & self.warm_up.settled[:, None]

    def _speaking(self) -> np.ndarray:
        """The rows whose values are sent. A robot with a body tells its place in any state."""
        if self._navigator is None or self._idle is None:
            return self.engaged
        located = ~whole_agents(self.warm_up.cold, self.batch.width)
        if self._resumption:  # until its new position is borne out, the others keep its old one
            located &= ~self._resumption.waiting
        return self.engaged | (located & ~self._misplaced)

    def _values(self) -> np.ndarray:
        """What the rows tell their neighbours."""
        values = self._feedback.values()
        if self.batch.passive:  # no follower may be led on a guess
            values = self._last_values = np.where(self.gate.rejected(), self._last_values, values)
        return values

    def _take_up_jumps(self) -> None:
        """Taken as motion, a jump that the gate has accepted would upset all the estimates."""
        self.protocol.observer.estimates[:, 0] += self.gate.shifts
        if self._navigator and self._generator:  # a corrected frame, which the group then follows
            self._generator.anchor += self.gate.shifts
            self._raise(self._navigator.dangerous_jumps(self.gate.shifts, self.engaged))

    def _judge_rejections(self, readings: np.ndarray, missed: np.ndarray | None) -> None:
        self._unusable = self.warm_up.cold if missed is None else self.warm_up.cold & ~missed
        if self._mobile:
            self._unusable = self._unusable & ~self._mobile.withheld(readings)
            for alarm in self._mobile.alarms():
                self._raise(alarm)
        for alarm in self.gate.alarms(self.engaged):
            self._raise(alarm)

    # Changes of state.

    def fire(self, event: Event, rows: np.ndarray | None = None, cause: Cause = "") -> None:
        """Apply an event to each agent that has one of `rows`, or else to all."""
        width = self.batch.width
        hit = (np.ones_like(self.engaged) if rows is None else rows).reshape(-1, width)

        def cause_of(agent: int) -> str:
            first_row = agent * width + int(hit[agent].argmax())
            return cause if isinstance(cause, str) else cause(first_row)

        states_before = self.supervisor.states
        was_engaged = self.engaged
        restarting = self.supervisor.fire(event, hit.max(axis=1), self.time, cause_of)
        states = self.supervisor.states
        self.engaged = np.repeat(states == State.ENGAGED, width)
        self._idle = None if self.engaged.all() else ~self.engaged
        self._warming = bool((states == State.WARMING_UP).any())
        changed = np.repeat(restarting | (states != states_before), width)
        self._unanchored |= changed & ~self.engaged
        faulty = np.repeat(states == State.FAULT, width)
        self._misplaced = faulty & (self._misplaced | (changed & (event in MISPLACING)))
        if self._companies:
            self._companies.note_states(states, hit.max(axis=1) & (event is Event.ARM))
            self.news |= bool(self.engaged.any())
        if self._mobile and event in (Event.STALE, Event.BLIND):
            self._mobile.note_silence(hit.max(axis=1))
        if self._resumption:
            self._watch_for_return(was_engaged & ~self.engaged & (event is Event.BLIND))
        self._release(was_engaged & ~self.engaged, event)
        if event in UNHEEDED:
            self.interface.stop.cancel(hit.max(axis=1).repeat(width))
        self._engage(self.engaged & ~was_engaged)
        if restarting.any():
            self.warm_up.restart(np.repeat(restarting, width))
            self.gate.restart(np.repeat(restarting, width))

    def _raise(self, alarm: Alarm | None) -> None:
        if alarm and np.count_nonzero(alarm.rows):
            self.fire(*alarm)

    def _waiting(self) -> np.ndarray:
        """The rows of the agents that are armed, but not yet engaged."""
        return np.repeat(self.supervisor.states == State.WARMING_UP, self.batch.width)

    def _engage_when_ready(self, outputs: np.ndarray, accepted: np.ndarray | None) -> None:
        """Anchor where the warm-up begins, so that a load returns from its fall. Then engage."""
        cold = self.warm_up.cold
        ready = self.warm_up.settled if accepted is None else self.warm_up.settled & accepted
        if self._resumption:
            for alarm in self._resumption.alarms(self.time, outputs, cold, ready):
                self._raise(alarm)
        if self._navigator:
            self._raise(self._navigator.clearance.overlap(outputs, ready & ~self.engaged))
        unanchored = self._unanchored & ~self.warm_up.cold
        self._feedback.anchor_at(unanchored, outputs)
        self._unanchored &= ~unanchored
        all_ready = ~whole_agents(~ready, self.batch.width)
        self._raise(Alarm(Event.SETTLED, self._waiting() & all_ready))

    def _engage(self, rows: np.ndarray) -> None:
        if not rows.any():
            return
        outputs = self.gate.outputs
        self.interface.engage(rows, outputs)
        self.gate.clear_warnings(rows)
        self._last_values = np.where(rows, self._feedback.values_at(outputs), self._last_values)
        if not self.interface.envelope.holds_load:  # whoever moved it until now was no disturbance
            self._feedback.anchor_at(rows, outputs)
            self.protocol.observer.start_at(rows, outputs)
        if self.batch.scenario.protocol.keep_speed and self.batch.order > 1:
            self._feedback.keep_speed(rows)

    def _release(self, rows: np.ndarray, event: Event) -> None:
        if not rows.any():
            return
        self._input = np.where(rows, self._safe_input, self._input)
        self.protocol.apply(self._input)
        untrusted = self.gate.rejected() | (event in UNTRUSTED)
        poses = np.where(untrusted, np.nan, self.gate.outputs)
        self.interface.stop.begin(rows)
        self.interface.release(rows, event, poses, self.gate.turns)

    def _watch_for_return(self, blind: np.ndarray) -> None:
        assert self._resumption
        self._resumption.keep_only(self._waiting())
        if blind.any():
            falls = self._top_derivatives(self._safe_input) * self.interface.envelope.holds_load
            outputs = self.gate.outputs
            held = self.interface.resting_range(outputs)
            self._resumption.begin(blind, self.time, outputs, self._speeds(), falls, held)

    # What the callers ask and set.

    def run_instead(self, feedback: Feedback) -> None:
        """Take another law. The monitors go too, because they trust the gain and the setpoint."""
        self._feedback = feedback
        self._generator = self._navigator = self._monitors = self._impulse_limit = None
        self._paths = None

    def set_speed_limit(self, speed: np.ndarray) -> None:
        if self._generator is None:
            mend = "Give the scenario a speed_limit first."
            raise ValueError(f"this agent runs with no limits. {mend}")
        self._generator.set_speed_limit(speed)
        self.news = True

    def setpoint(self) -> np.ndarray:
        return self._feedback.setpoint()

    def stop(self) -> np.ndarray | None:
        """The commands that would stop the robots now, or None if there is nothing to stop."""
        if self.engaged.any() or self.interface.stop.under_way:
            return self.interface.stop_command(self.gate.turns)
        return None

    def lacks_usable_readings(self, agent: int) -> bool:
        return bool(self._unusable.reshape(-1, self.batch.width)[agent].any())

    def warnings(self, agent: int) -> list[str]:
        rows = range(agent * self.batch.width, (agent + 1) * self.batch.width)
        found = self.saturation.warnings(agent)
        found += filter(None, map(self.gate.warning, rows))
        if self._companies:
            found += self._companies.each[agent].group_warnings()
        if self._mobile:
            found += self._mobile.warnings(agent)
        if self.batch.hardware and self.lacks_usable_readings(agent):
            found.append(UNUSABLE_READINGS)
        if self._navigator and (warning := self._navigator.warning(agent)):
            found.append(warning)
        if self._monitors and self._generator:
            found += self._monitors.warnings(rows)
            found += self._generator.warnings(rows, self.setpoint())
        return found


def _make_protocol(batch: Batch, links: Links) -> Protocol:
    gains = [_observer_gains(channel) for channel in batch.channels]
    epsilons = [channel.observer.epsilon for channel in batch.channels]
    bounds = floats(channel.observer.bounds for channel in batch.channels)
    return Protocol(Observer(gains, epsilons, batch.step), bounds, law_of(batch.channels), links)


def _observer_gains(channel: AgentSpec) -> tuple[float, ...]:
    """A servo that grips must not take its object for a load, so its F is never corrected."""
    if channel.order == 1 and channel.hardware and channel.hardware.gripper:
        return channel.observer.gains[0], 0.0
    return channel.observer.gains


def _starts_armed(agent: AgentSpec) -> bool:
    return agent.hardware is None or agent.passive or agent.hardware.enabled_at_start
