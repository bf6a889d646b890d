"""One agent on the ROS graph. Each measurement gives one observer step and one command."""

import json
import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from std_msgs.msg import Empty, Float64MultiArray, String
from std_srvs.srv import SetBool

from ...agent.agent import Agent, make_agent
from ...agent.journey import Journeys
from ...agent.loop import UNUSABLE_READINGS
from ...drivers.checks import LastingChecks, gravest_of_each
from ...drivers.inspection import Check, Outcome
from ...drivers.kinds import inspection_of
from ...links.wire import LEAVE
from ...report.status import Status
from ...robots.kinds import make_guard
from ...robots.messages import stamp_of
from ...robots.plain import outputs_of
from ...safety.stop import ResetStop
from ...scenario.consistency import switched_agents
from ...scenario.errors import listing
from ...scenario.hearing import all_heard, listeners
from ...scenario.resolved import Scenario, samples_per_period
from ...scenario.settings import OVERRIDES, as_text, digest_of, settings_of
from ..messages.diagnostics import Reporter
from ..messages.group import GroupMessages
from ..runtime.options import Options
from ..runtime.topics import (
    DISARM,
    FORGET,
    LATCHED,
    PUBLISH,
    SETTINGS,
    UNKNOWN_NODE,
    listen,
    node_of,
    unheard,
)
from .actuator import Actuator, Command
from .aids import AidInputs
from .backlog import Backlog
from .base import LoopNode
from .fault_record import FaultRecord
from .heartbeat import Heartbeat
from .inspector import Inspector
from .link_checks import LinkChecks
from .parameters import declare_values
from .path_input import PathInput
from .reference import ReferenceInput

START_WAIT = 20.0  # in real time, the longest wait for the processes that were started with us
HANDED_OVER = (
    "its controller accepted a goal from someone else, so the agent has disarmed. Its last command "
    "may have replaced that goal: if the robot has not moved, send the goal again."
)
RESET = (
    "the time on /clock went back, so the agent has disarmed. If the simulator was reset, arm it "
    "again. Otherwise, look for a second publisher of /clock."
)


class AgentNode(LoopNode):
    def __init__(
        self, scenario: Scenario, name: str, options: Options, agent: Agent | None = None
    ) -> None:
        self.agent = agent or make_agent(scenario, name, guarded=True)
        spec = scenario.agents[name]
        super().__init__("agent", name, scenario, options, bool(spec.hardware))
        inspection = inspection_of(scenario, name)
        self._robot = inspection.robot
        self._messages = inspection.messages
        self._group = GroupMessages(scenario)
        self._actuator = None if spec.passive else Actuator(self, self._messages, self.lockstep)
        self._heartbeat = Heartbeat(self, self.agent, self._robot) if spec.driven else None
        self._inspector = None
        if spec.hardware:
            self._inspector = Inspector(self, inspection, self._actuator, self._on_goal)
        self._aids = AidInputs(self, self._messages.aids, spec.hardware, self.agent.take)
        self._lasting = LastingChecks()
        self._reporter = Reporter(self, self._messages.label)
        self._estimates = None
        if spec.publish_estimates:
            self._estimates = self.create_publisher(Float64MultiArray, "estimates", 10)
        self._timebase = self.agent.loop.timebase
        self._backlog = Backlog(self, self._messages, self._timebase)
        self._join_group(name)
        self.create_service(SetBool, "enable", self._on_enable)
        if spec.driven or (scenario.shared_line and name in switched_agents(scenario)):
            self.create_subscription(Empty, self.in_group(DISARM), self._on_disarm, 1)
        self._notes = self._keep_settings(name) if spec.hardware else {}
        self._record = None
        if spec.hardware and options.out:
            self._record = FaultRecord(self, self.agent, name)
        self._last_sample = scenario.periods * samples_per_period(scenario, name)
        self._started = self._reported_at = time.monotonic()
        self._counted_at = self.robot_time()  # when the samples were last reported
        self._samples = self._samples_reported = 0
        self._owes_command = False
        self._command: Command = None
        self._reading: Sequence[float] = ()
        self._unreadable = False  # whether a state has come that says nothing of this robot
        self._disarmed_because = ""  # if it did so by itself
        self._was_reset = False  # since it was last armed
        self._reset_stop = None
        if spec.driven and self.sim_time:
            self._reset_stop = ResetStop(make_guard(scenario, name).rule)
        self._sent_at = -math.inf  # by the robot's time
        self._state = ""
        self._holding: tuple[str, ...] = ()
        self.checks: list[Check] = []

    def _join_group(self, name: str) -> None:
        group = self._group
        scenario = self.scenario
        neighbours = list(self.agent.links())
        self._symbols = self.create_publisher(group.symbol_class, group.symbol_topic, PUBLISH)
        for other in neighbours:
            topic = self.in_group(other, group.symbol_topic)
            callback = partial(self._on_symbol, other)
            qos = listen(self.lockstep)
            self._backlog.streams.append(
                self.create_subscription(group.symbol_class, topic, callback, qos)
            )
        if scenario.avoid or scenario.follows_paths:
            self.create_subscription(String, self.in_group(FORGET), self._on_forget, 10)
        pinned = scenario.reference and name in scenario.reference.pinned
        self._reference = ReferenceInput(self, self.agent) if pinned else None
        self._paths = None
        if isinstance(links := self.agent.loop.protocol.links, Journeys):
            self._paths = PathInput(self, self.agent, links.each[0])
        declare_values(self, self.agent, scenario, name)
        self._streams = [self.in_group(other, group.symbol_topic) for other in (name, *neighbours)]
        audience = listeners(all_heard(scenario))[name]
        self._link_checks = None
        if not self.lockstep:
            self._link_checks = LinkChecks(self, self.agent, group.symbol_topic, audience)
        awaited = [n for n in audience if self.lockstep or n in self.options.together]
        self._awaited = [self.in_group(other, "agent") for other in awaited] + self.recorders
        self._missing: list[str] | None = self._awaited  # None once it listens to its driver

    def _keep_settings(self, name: str) -> dict[str, str]:
        """For whoever holds a file against this agent. Its status has only their digest."""
        settings = settings_of(self.scenario, name)
        self.create_publisher(String, SETTINGS, LATCHED).publish(String(data=as_text(settings)))
        notes = {"settings": digest_of(settings)}
        if self.options.loaded_with:
            notes[OVERRIDES] = json.dumps(self.options.loaded_with)
        return notes

    def _on_sample(self, message: Any) -> None:
        if (reading := self._messages.reading(message)) is None:
            self._unreadable = True
            return
        now = self.robot_time()
        if self._reset_stop:
            self._reset_stop.sample(reading, stamp_of(message) / 1e9, self.robot_clock.told or 0.0)
        step = None
        if not self.lockstep:
            step = self._timebase.step_to(stamp_of(message), now, reading)
            if step is None:
                return
        self._samples = self._samples + 1
        self._owes_command = True
        self._aids.note_sample(message)
        values = self.agent.measure(reading, step, now)
        if self._heartbeat:
            self._heartbeat.announce(now)
        self._answer()
        if values:
            self.speak(values)
        self._reading = reading
        if self._record:
            self._record.sample(now, reading, self._command)
        self.agent.check()
        self.speak(self.agent.notices())

    def _answer(self) -> None:
        if self._owes_command and not self.agent.waiting:
            self._owes_command = False
            self._send()
            if self._estimates:
                self._estimates.publish(Float64MultiArray(data=self.agent.estimates))
            if self.lockstep and self._samples > self._last_sample:
                self._report(time.monotonic())

    def _send(self) -> None:
        if not self._actuator:
            return
        self._command = command = self.agent.command()
        if command is None and self._reset_stop:
            command = self._reset_stop.command()
        if not (self.sim_time and self._too_soon()):
            self._actuator.send(command)

    def _too_soon(self) -> bool:
        """Whether the simulator has had no time for the last command. A stop never waits."""
        now = self.robot_time()
        if self.agent.state == "engaged" and now - self._sent_at < self._messages.least_interval:
            return True
        self._sent_at = now
        return False

    def speak(self, values: list[int]) -> None:
        if not values or (self._inspector and not self._inspector.is_sure):
            return  # its neighbours would take it for the namesake that is at work
        for message in self._group.symbols(values):
            self._symbols.publish(message)

    def _on_symbol(self, neighbour: str, message: Any) -> None:
        for value in self._group.values(message):
            self.agent.receive(neighbour, value)
            if self._link_checks:
                self._link_checks.hear(neighbour, value)
        self.speak(self.agent.notices())
        if self._record:
            self._record.hear()
        self._answer()

    def _on_forget(self, message: String) -> None:
        if message.data in self.agent.links():
            self.agent.forget(message.data)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        mismatch = self._mismatch() if request.data else ""
        if not request.data:
            self._disarm()
        elif not mismatch:
            if self._was_reset:  # only now, as readings of the old world can follow the reset
                self.agent.note_reset()
                self._was_reset = False
            self.agent.arm()
            self._disarmed_because = ""
            if self._reset_stop:
                self._reset_stop.cancel()
        response.success = not mismatch
        response.message = mismatch or self.agent.state
        return response

    def _on_disarm(self, _: Empty) -> None:
        if self.agent.state in ("warming up", "engaged"):
            self._disarm()

    def _on_goal(self) -> None:
        self._let_go(HANDED_OVER)
        if self._reset_stop:
            self._reset_stop.cancel()

    def on_reset(self) -> None:
        if self._reset_stop and self.agent.heartbeat(self.robot_time()):  # it has something to stop
            self._reset_stop.begin()
        self._let_go(RESET)
        self._was_reset = True
        self.agent.restart()
        self._send()

    def _let_go(self, reason: str) -> None:
        """Disarm with no stop, and tell the guard at once."""
        if self._heartbeat and self.agent.state in ("warming up", "engaged"):
            self._disarmed_because = reason
        self.agent.hand_over()
        if self._heartbeat:
            self._heartbeat.beat(self.robot_time())

    def _disarm(self) -> None:
        self.agent.disarm()
        if not self.lockstep:
            self._send()
            self.speak(self.agent.notices())

    def periodic_task(self, now: float) -> None:
        if self._missing is not None:
            self._start_listening(now)
        elif self._inspector:  # a simulated plant waits for its agent, but a driver does not
            self._backlog.clear()
        if self._samples:
            self._aids.look(now)
        earlier_checks = self.checks
        self._inspect(now)
        self.agent.watch(self.robot_time())
        if self._reference:
            self._reference.tell(now)
        if self._paths:
            self._paths.update()
        if self._heartbeat:
            if self.agent.state != "engaged":  # there may be no samples to answer
                self._send()
            self._heartbeat.beat(self.robot_time())
        self.speak(self.agent.notices())
        if self._record:
            self._record.save_any_fault(self.robot_time())
        if self._link_checks:
            self._link_checks.update(now)
        changed = self.agent.state != self._state or self.checks != earlier_checks
        if changed or self.agent.holding != self._holding or now - self._reported_at >= 1:
            self._report(now)

    def _inspect(self, now: float) -> None:
        """Compare the driver with the file, and let the agent drive only if nothing is amiss."""
        if not self._inspector:
            return
        engaged = self.agent.state == "engaged"
        rate = 1 / self._timebase.mean_step if self._samples else 0.0
        driving = engaged or bool(self._heartbeat and self._heartbeat.commanding)
        self._inspector.update(now, driving, rate, self._unreadable)
        self.checks = self._inspector.checks
        if self._aids.checks:
            self.checks = gravest_of_each([self.checks, self._aids.checks])
        if self.agent.lacks_usable_readings:
            self.checks = [*self.checks, Check("readings", Outcome.FAILED, UNUSABLE_READINGS)]
        if not self._heartbeat:
            return
        gravest = self.checks[0]
        if gravest.outcome is Outcome.MISMATCH and self.agent.fault != gravest.message:
            self.agent.arm()  # clears an earlier fault, whose cause would hide this one
            self.agent.contradict(gravest.message)
        elif engaged and gravest.outcome is Outcome.FAILED and gravest.suspects == 1:
            self.agent.trip(gravest.message)
        self._heartbeat.permit(engaged or not gravest.blocks)
        if not gravest.blocks:  # otherwise the guard has the same reason to wait
            self.checks = [*self.checks, self._heartbeat.check(now)]

    def _mismatch(self) -> str:
        found = (check.message for check in self.checks if check.outcome is Outcome.MISMATCH)
        return next(found, "")

    def _start_listening(self, now: float) -> None:
        """Subscribe only once all will hear us. A simulated plant starts on that signal."""
        self._missing = unheard(self, self._symbols, self._awaited)
        if self._actuator and not self._heartbeat:
            plant = f"{self.get_namespace()}/plant"
            for outlet in self._actuator.outlets:
                self._missing += unheard(self, outlet.publisher, [plant, *self.recorders])
        if not self._missing or (not self.lockstep and now - self._started > START_WAIT):
            topic = self._messages.state_topic
            qos = listen(self.lockstep)
            kind = self._messages.state_class
            self._backlog.states = self.create_subscription(kind, topic, self._on_sample, qos)
            self.refresh()
            self._missing = None

    @property
    def _link_problems(self) -> list[Check]:
        return self._link_checks.checks if self._link_checks else []

    def _warnings(self) -> list[str]:
        found = [self._disarmed_because] * bool(self._disarmed_because) + self.agent.warnings()
        found += [
            f"{topic} has a second publisher. Stop it, unless it just died."
            for topic in self._streams
            if self.count_publishers(topic) > 1 and self._speakers_on(topic) > 1
        ]
        found += self._aids.warnings
        found += [check.message for check in self._link_problems]
        if self._reference and self._reference.refusal:
            found.append(self._reference.refusal)
        if self._paths and self._paths.refusal:
            found.append(self._paths.refusal)
        lasting = self._lasting.update(self.checks, self.robot_time())
        told = self.agent.fault, *found
        return found + [check.message for check in lasting if check.message not in told]

    def _speakers_on(self, topic: str) -> int:
        """A guard publishes on its agent's stream too, and may be known by no name as yet."""
        nodes = map(node_of, self.get_publishers_info_by_topic(topic))
        return sum(not node.endswith(("/guard", UNKNOWN_NODE)) for node in nodes)

    def _report(self, now: float) -> None:
        agent = self.agent
        if self._heartbeat and agent.state != self._state:
            self.get_logger().info(agent.state)
        elapsed = self.robot_time() - self._counted_at
        rate = (self._samples - self._samples_reported) / max(1e-3, elapsed)
        saturated = {f"saturated {part}": count for part, count in agent.saturation().items()}
        links = {f"link {name}": status for name, status in agent.links().items()}
        blocking = [f"its {check.name}" for check in self.checks if check.blocks]
        width = self.agent.loop.batch.width
        self._robot.frame = agent.frame
        status = Status(
            state=agent.state,
            counts={"samples": self._samples, **saturated},
            notes={"loop rate": f"{rate:.1f}", **links, **self._notes},
            waiting_for=listing(self._missing or agent.waiting or blocking),
            warnings=self._warnings(),
            checks=[*self.checks, *self._link_problems],
            output=outputs_of(self._robot, self._reading, width) if self._reading else (),
            reference=agent.reference[0] if self._reference else (),
            frame=self._robot.frame,
            holding=agent.holding,
            fault=agent.fault_kind,
            error=agent.fault,
        )
        self._reporter.report(status)
        self._reported_at = now
        self._counted_at += elapsed
        self._samples_reported = self._samples
        self._state = agent.state
        self._holding = agent.holding

    def close(self) -> int:
        if self._record:
            self._record.save_any_fault(self.robot_time())
        if not (self.lockstep or (self._inspector and self._inspector.displaced)):
            self.agent.watch(self.robot_time())
            self._disarm()
            self.speak([LEAVE])
            if self._actuator:
                self._actuator.close(self.agent.command)
        return 0
