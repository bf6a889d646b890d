"""One simulated plant, on the topics that a driver would use."""

import math
import time
from argparse import Namespace

import numpy as np
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from ...build import samples_per_period
from ...core.link.lockstep import PeerError
from ...plants.rigs import Rig
from ...scenario.schema import Scenario
from ..messages.driver import command_value
from ..runtime.topics import PUBLISH, listen, unheard
from .base import LoopNode

COMMAND_LIFE = 0.2  # seconds that a command acts in real time, as a guard would allow
CATCH_UP = 0.1  # seconds of lost time that are made up
LEAD = 1  # unanswered samples that a plant may run ahead in real time


class PlantNode(LoopNode):
    def __init__(self, scenario: Scenario, name: str, options: Namespace) -> None:
        self._rig = Rig([(scenario, name)])
        super().__init__("plant", name, scenario, options)
        np.seterr(all="ignore")  # a diverging plant shows in the verdict
        self._message = JointState(name=[name], position=[0.0])
        self._publisher = self.create_publisher(JointState, "joint_states", PUBLISH)
        self.create_subscription(
            Float64MultiArray, "command", self._on_command, listen(self.lockstep)
        )
        self._last_sample = scenario.periods * samples_per_period(scenario, name)
        speed = options.speed if self.lockstep else 1.0
        self._pace = self._rig.step / speed if speed else 0.0
        self._command, self._commanded_at = 0.0, 0.0
        self._epoch = 0
        self._next_at: float | None = None  # when the next sample is due; None before the start
        self._answered, self._unanswered = False, 0

    def _on_command(self, message: Float64MultiArray) -> None:
        command = command_value(message, "")
        if command is None or not math.isfinite(command) or self._next_at is None:
            return
        self._command, self._commanded_at = command, time.monotonic()
        self._unanswered = max(0, self._unanswered - 1)
        if self.lockstep and self._rig.samples < self._last_sample:
            self._rig.advance(command)
            self._answered, self.due = True, self._next_at

    def chore(self, now: float) -> None:
        if self._next_at is None:
            if unheard(self, self._publisher, [f"{self.get_namespace()}/agent", *self.monitors]):
                return
            if self.count_publishers(topic := self._publisher.topic_name) > 1:
                raise PeerError(f"another run publishes {topic}. Stop it, or use a namespace.")
            self._next_at = now
            self._epoch = 0 if self.lockstep else self.get_clock().now().nanoseconds
        elif not (self._answered if self.lockstep else self._advance(now)):
            return
        self._publish()
        self._answered, self._unanswered = False, self._unanswered + 1
        self._next_at = max(self._next_at + self._pace, now - CATCH_UP)
        if not self.lockstep:  # even when late, leave the agent time to answer
            self.due = max(self._next_at, now + self._pace / 2)

    def _advance(self, now: float) -> bool:
        """Take one step in real time, unless a living agent is behind on an overloaded host.

        Running on would put a delay into the loop, and throw the plant and its neighbours.
        """
        if now - self._commanded_at > COMMAND_LIFE:
            self._command, self._unanswered = 0.0, 0
        if self._unanswered > LEAD:
            self.due = now + self._pace / 2
            return False
        self._rig.advance(self._command)
        return True

    def _publish(self) -> None:
        stamp, rig = self._message.header.stamp, self._rig
        stamp.sec, stamp.nanosec = divmod(self._epoch + round(rig.samples * rig.step * 1e9), 10**9)
        self._message.position[0] = rig.measure()[0]
        self._publisher.publish(self._message)
