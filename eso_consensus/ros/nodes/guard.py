"""The guard, in a process of its own beside its agent."""

import math
import time
from typing import Any

from std_msgs.msg import Empty, Float64MultiArray

from ...drivers.kinds import inspection_of
from ...links.wire import FAREWELL
from ...report.status import Status
from ...robots.kinds import make_guard
from ...safety.stop import STOP_REPEATS, Ending
from ...scenario.hearing import has_roll
from ...scenario.links import make_wire
from ...scenario.resolved import Scenario
from ..messages.diagnostics import Reporter
from ..messages.group import GroupMessages
from ..runtime.options import Options
from ..runtime.topics import PUBLISH, listen
from .actuator import Actuator
from .base import LoopNode
from .inspector import Inspector
from .reference import keep_reference

LINGER = 3.0  # the longest that a guard, told to stop, waits for its agent to stop first
LOOKS_PER_TIMEOUT = 9


class GuardNode(LoopNode):
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        self._guard = make_guard(scenario, name)
        super().__init__("guard", name, scenario, options, on_driver=True)
        if scenario.reference and name in scenario.reference.pinned:
            keep_reference(self)
        self.interval = min(0.02, self._guard.timeout / LOOKS_PER_TIMEOUT)
        inspection = inspection_of(scenario, name)
        self._messages = messages = inspection.messages
        self._actuator = Actuator(self, messages)
        self._inspector = Inspector(self, inspection, self._actuator, self._on_goal, thorough=False)
        self._reporter = Reporter(self, messages.label)
        self._answers = self.create_publisher(Empty, "guarded", 1)
        group = GroupMessages(scenario)
        self._farewell = group.symbols(make_wire(scenario).pack_notice(FAREWELL))
        self._farewells = 0  # that are owed if the agent goes now
        self._stream = None
        if has_roll(scenario) and not options.brief_agent:
            self._stream = self.create_publisher(group.symbol_class, group.symbol_topic, PUBLISH)
        self._reported_at = 0.0
        self._holding = True
        topic = messages.state_topic
        self.create_subscription(messages.state_class, topic, self._on_sample, listen(False, 8))
        self.create_subscription(Empty, "heartbeat", self._on_beat, listen(False, 1))
        if self._guard.rule.ending is not Ending.ENDLESS:
            self.create_subscription(Float64MultiArray, "stop", self._on_stop, listen(False, 1))

    def _on_beat(self, _: Empty) -> None:
        self._guard.beat(self.robot_time())
        self._farewells = STOP_REPEATS

    def _on_stop(self, message: Float64MultiArray) -> None:
        self._guard.learn(message.data)

    def _on_goal(self) -> None:
        self._guard.learn([])  # a stop would cancel the goal

    def on_reset(self) -> None:
        self._guard.forget_pose()

    def _on_sample(self, message: Any) -> None:
        if (reading := self._messages.reading(message)) is not None:
            self._guard.sample(self.robot_time(), reading)

    def periodic_task(self, now: float) -> None:
        driving = self._guard.keeping_alive or not self._guard.holding(now)
        self._inspector.update(now, driving)
        moment = self.robot_time()
        self._actuator.send(self._guard.command(moment))
        if self._guard.acknowledges(moment, self._inspector.reaches_driver):
            self._answers.publish(Empty())
        was_holding = self._holding
        self._holding = self._guard.holding(now)
        if self._holding and self._farewells and self._stream:  # it tells the group, too
            self._farewells -= 1
            for message in self._farewell:
                self._stream.publish(message)
        if now - self._reported_at >= 1 or self._holding != was_holding:
            lost = (
                self._holding and self._guard.beat_at > -math.inf and not self.options.brief_agent
            )
            error = "the agent is silent, so the guard has stopped its robot" if lost else ""
            self._reporter.report(Status("holding" if self._holding else "watching", error=error))
            self._reported_at = now

    def close(self) -> int:
        if self._inspector.displaced:
            return 0
        deadline = time.monotonic() + LINGER
        try:
            while (now := time.monotonic()) < deadline and not self._guard.holding(now):
                self.listen(self.interval)
        finally:
            self._actuator.close(lambda: self._guard.stop(self.robot_time()))
        return 0
