"""One agent on the ROS graph. Each measurement gives one observer step and one command."""

import math
import time
from argparse import Namespace
from functools import partial

from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64, Float64MultiArray, Int8
from std_srvs.srv import SetBool

from ...build import make_agent, samples_per_period
from ...core.link.wire import LEAVE
from ...core.machine.samples import SampleClock, Unwrapper
from ...scenario.errors import listing
from ...scenario.schema import Scenario
from ..messages.diagnostics import Reporter
from ..messages.driver import Actuator, driver_of, joint_value
from ..runtime.topics import PUBLISH, listen, unheard
from .base import LoopNode
from .guard import PATIENCE
from .parameters import declare_values

STALL = PATIENCE - 0.02  # a loop this late must assume that the guard has stepped in
GUARD_SILENCE = 1.0  # seconds after which the guard counts as gone
START_WAIT = 20.0  # in real time, the longest wait for the processes that were started with us


class AgentNode(LoopNode):
    def __init__(self, scenario: Scenario, name: str, options: Namespace) -> None:
        self._agent, spec = make_agent(scenario, name), scenario.agents[name]
        self._hardware = spec.hardware is not None
        super().__init__("agent", name, scenario, options, scenario.use_sim_time and self._hardware)
        self._driver, self._rate = driver_of(scenario, name), spec.rate
        self._actuator = Actuator(self, self._driver, self.lockstep)
        self._symbols = self.create_publisher(Int8, "symbol", PUBLISH)
        self._symbol = Int8()
        self._beats = self.create_publisher(Empty, "heartbeat", 1) if self._hardware else None
        self._estimates = None
        if spec.publish_estimates:
            self._estimates = self.create_publisher(Float64MultiArray, "estimates", 10)
        self._reporter = Reporter(self, self._driver.joint)
        neighbours = list(self._agent.links())
        for other in neighbours:
            topic, callback = self.in_group(other, "symbol"), partial(self._on_symbol, other)
            self.create_subscription(Int8, topic, callback, listen(self.lockstep))
        if scenario.reference and name in scenario.reference.pinned:
            self.create_subscription(Float64, self.in_group("reference"), self._on_reference, 10)
        self.create_service(SetBool, "enable", self._on_enable)
        declare_values(self, scenario, name, neighbours)
        self._streams = [self.in_group(other, "symbol") for other in (name, *neighbours)]
        awaited = [n for n in neighbours if self.lockstep or n in options.together]
        self._awaited = [self.in_group(other, "agent") for other in awaited] + self.monitors
        self._sampling, self._unwrap = SampleClock(1 / spec.rate), Unwrapper(self._driver.wrap)
        self._sim_time = self.get_parameter("use_sim_time").value
        self._last_sample = scenario.periods * samples_per_period(scenario, name)
        self._started = self._beat_at = self._reported_at = time.monotonic()
        self._heard_at = math.inf
        self._samples = self._samples_reported = 0
        self._listening = self._owes_command = False
        self._guarded_until = -math.inf if self._hardware else math.inf
        if self._hardware:
            self.create_subscription(Empty, "guarded", self._on_guard, listen(False, 1))
        self._missing: list[str] = []
        self._state = ""

    def _on_sample(self, message: JointState) -> None:
        reading = joint_value(message.name, message.position, self._driver.joint)
        if reading is None:
            return
        now, step = time.monotonic(), None
        if not self.lockstep:
            self._watch(now)
            stamp = message.header.stamp
            arrival = self.get_clock().now().nanoseconds / 1e9 if self._sim_time else now
            step = self._sampling.step(stamp.sec * 10**9 + stamp.nanosec, arrival, reading)
            if step is None:
                return
        self._heard_at, self._samples, self._owes_command = now, self._samples + 1, True
        values = self._agent.measure(self._unwrap(reading), step)
        self._answer()
        for value in values:
            self._speak(value)

    def _answer(self) -> None:
        if self._owes_command and not self._agent.waiting:
            self._owes_command = False
            self._actuator.send(self._agent.command())
            if self._estimates:
                self._estimates.publish(Float64MultiArray(data=self._agent.estimates))
            if self.lockstep and self._samples > self._last_sample:
                self._report(time.monotonic())

    def _speak(self, value: int) -> None:
        self._symbol.data = value
        self._symbols.publish(self._symbol)

    def _on_symbol(self, neighbour: str, message: Int8) -> None:
        self._agent.receive(neighbour, message.data)
        self._answer()

    def _on_guard(self, _: Empty) -> None:
        self._guarded_until = time.monotonic() + GUARD_SILENCE

    def _on_reference(self, message: Float64) -> None:
        try:
            self._agent.set_reference(message.data)
        except ValueError as error:
            self.get_logger().warning(f"ignored: {error}", throttle_duration_sec=5)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        if request.data:
            self._agent.arm()
        else:
            self._agent.disarm()
            if not self.lockstep:
                self._actuator.send_safe()
        response.success, response.message = True, self._agent.state
        return response

    def _watch(self, now: float) -> None:
        """Stop driving if the samples, this loop or the guard have failed."""
        agent, timeout = self._agent, self._driver.stale_timeout
        if self._hardware and now - self._beat_at > STALL and agent.state == "engaged":
            agent.trip(f"the agent's loop stalled for {now - self._beat_at:.2f} s")
        elif now - self._heard_at > timeout:
            if self._hardware and agent.state in ("engaged", "warming up"):
                agent.trip(f"no fresh measurement for {timeout:g} s")
            agent.restart()
        elif now > self._guarded_until and agent.state == "engaged":
            agent.trip("the guard is gone")
        elif now > self._guarded_until and agent.state == "warming up":
            agent.restart()

    def chore(self, now: float) -> None:
        if not self._listening:
            self._start_listening(now)
        if not self.lockstep:
            self._watch(now)
        if self._beats:
            if not self._samples or (
                self._agent.state != "engaged" and now - self._heard_at > 0.02
            ):
                self._actuator.send_safe()
            self._beats.publish(Empty())
            self._beat_at = now
        if now - self._reported_at >= 1 or self._agent.state != self._state:
            self._report(now)

    def _start_listening(self, now: float) -> None:
        """Subscribe only once all will hear us. A simulated plant starts on that signal."""
        self._missing = unheard(self, self._symbols, self._awaited)
        if not self._hardware:
            plant = f"{self.get_namespace()}/plant"
            self._missing += unheard(self, self._actuator.publisher, [plant, *self.monitors])
        if not self._missing or (not self.lockstep and now - self._started > START_WAIT):
            topic, qos = self._driver.state_topic, listen(self.lockstep)
            self.create_subscription(JointState, topic, self._on_sample, qos)
            self._listening, self._missing = True, []

    def _report(self, now: float) -> None:
        agent, links, warnings = self._agent, self._agent.links(), self._agent.warnings()
        if self._hardware and agent.state != self._state:
            self.get_logger().info(agent.state)
        for topic in self._streams:
            if self.count_publishers(topic) > 1:
                warnings.append(f"{topic} has a second publisher. Stop it, unless it just died.")
        if self._listening and now - self._started > 10:
            if not self._samples and not self.lockstep:
                joint, topic = self._driver.joint, self._driver.state_topic
                warnings.append(f"no position of {joint} on {topic}. Check the driver and names.")
            if now > self._guarded_until:
                warnings.append(
                    "no guard reaches the driver, so the agent will not engage. Run both."
                )
        if not 0.5 < self._sampling.mean_step * self._rate < 2:
            warnings.append(f"samples do not come at {self._rate:g} Hz. Set rate to the driver's.")
        rate = (self._samples - self._samples_reported) / max(1e-3, now - self._reported_at)
        values = {
            "loop rate": f"{rate:.1f}",
            "samples": self._samples,
            "waiting for": listing(self._missing or agent.waiting),
            **{f"link {name}": status for name, status in links.items()},
            **{f"saturated {part}": count for part, count in agent.saturation().items()},
        }
        self._reporter.report(agent.state, values, warnings, agent.fault)
        self._reported_at, self._samples_reported, self._state = now, self._samples, agent.state

    def close(self) -> int:
        if not self.lockstep:
            self._actuator.send_safe()
            self._speak(LEAVE)
            self._actuator.close()
        return 0
