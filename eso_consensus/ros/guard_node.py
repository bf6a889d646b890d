"""Sends the safe command whenever its agent's heartbeat is missing.

Forward controllers hold the last effort for ever, and a killed or hung agent cannot clear it.
"""

import math
import time
from argparse import Namespace

from std_msgs.msg import Empty

from ..scenario.schema import Scenario
from .base import LoopNode
from .diagnostics import Reporter
from .driver import Actuator, driver_of
from .topics import listen

PATIENCE = 0.18  # seconds without a heartbeat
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
        self.create_subscription(Empty, "heartbeat", self._on_beat, listen(False, 1))

    def _on_beat(self, _: Empty) -> None:
        self._beat_at = time.monotonic()

    def chore(self, now: float) -> None:
        was_holding, self._holding = self._holding, now - self._beat_at > PATIENCE
        if self._holding:
            self._actuator.send_safe()
        elif now - self._answered_at > 0.2:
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
