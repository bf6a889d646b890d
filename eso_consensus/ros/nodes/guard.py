"""Sends the safe command whenever its agent's heartbeat is missing.

Forward controllers hold the last effort for ever, and a killed or hung agent cannot clear it.
"""

import math
import time
from argparse import Namespace

from sensor_msgs.msg import JointState
from std_msgs.msg import Empty

from ...scenario.schema import Scenario
from ..messages.diagnostics import Reporter
from ..messages.driver import Actuator, driver_of, joint_value
from ..runtime.topics import listen
from .base import LoopNode

PATIENCE = 0.18  # seconds without a heartbeat
SETTLE = 0.3  # seconds of samples before the guard vouches for itself
LINGER = 3.0  # the longest that a guard, told to stop, waits for its agent to stop first


class GuardNode(LoopNode):
    interval = 0.02
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Namespace) -> None:
        super().__init__("guard", name, scenario, options)
        driver = driver_of(scenario, name)
        self._actuator, self._reporter = Actuator(self, driver), Reporter(self, driver.joint)
        self._beat_at, self._reported_at, self._holding = -math.inf, 0.0, True
        self._answers, self._answered_at = self.create_publisher(Empty, "guarded", 1), 0.0
        self._joint, self._longest_gap = driver.joint, max(0.5, driver.stale_timeout)
        self._heard_at = self._heard_since = -math.inf
        self.create_subscription(JointState, driver.state_topic, self._on_sample, listen(False, 8))
        self.create_subscription(Empty, "heartbeat", self._on_beat, listen(False, 1))

    def _on_beat(self, _: Empty) -> None:
        self._beat_at = time.monotonic()

    def _on_sample(self, message: JointState) -> None:
        if joint_value(message.name, message.position, self._joint) is not None:
            now = time.monotonic()
            if now - self._heard_at > self._longest_gap:
                self._heard_since = now
            self._heard_at = now

    def _reaches_driver(self, now: float) -> bool:
        """Discovery can be one-sided for seconds. Samples prove that the driver has found us."""
        flowing = now - self._heard_at < self._longest_gap and now - self._heard_since > SETTLE
        return flowing and self._actuator.publisher.get_subscription_count() > 0

    def chore(self, now: float) -> None:
        was_holding, self._holding = self._holding, now - self._beat_at > PATIENCE
        if self._holding:
            self._actuator.send_safe()
        elif now - self._answered_at > 0.2 and self._reaches_driver(now):
            self._answered_at = now
            self._answers.publish(Empty())
        if now - self._reported_at >= 1 or self._holding != was_holding:
            lost = self._holding and self._beat_at > -math.inf
            error = "the agent is silent, so the guard holds the safe command" * lost
            self._reporter.report("holding" if self._holding else "watching", {}, [], error)
            self._reported_at = now

    def close(self) -> int:
        deadline = time.monotonic() + LINGER
        try:
            while time.monotonic() < min(deadline, self._beat_at + PATIENCE):
                self.listen(self.interval)
        finally:
            self._actuator.close()
        return 0
