"""The agent's end of the line to its guard."""

import math
import time

from std_msgs.msg import Empty, Float64MultiArray

from ...agent.agent import Agent
from ...drivers.inspection import Check, Outcome
from ...robots.parts import parts_of
from ...robots.robot import Robot
from ...safety.stop import Ending
from ...safety.watchdog import GUARD_SILENCE
from ..runtime.topics import listen
from .base import LoopNode

BEATS_PER_TIMEOUT = 5.5  # so that by default, a pause of 0.12 s just before a beat is no stall


class Heartbeat:
    def __init__(self, node: LoopNode, agent: Agent, robot: Robot) -> None:
        hardware = robot.hardware
        envelope = parts_of(robot).interface.envelope
        node.interval = min(node.interval, hardware.guard_timeout / BEATS_PER_TIMEOUT)
        if spare_time := (1 - envelope.silence_share) * hardware.stale_timeout:
            node.interval = min(node.interval, spare_time / 2)  # to notice a silence and to stop
        node.create_subscription(Empty, "guarded", self._on_guard, listen(False, 1))
        self._agent = agent
        self._state = agent.state
        self._acknowledged_at = -math.inf
        self.commanding = False  # at the last beat, whether it drove or was repeating its stop
        self._beats = node.create_publisher(Empty, "heartbeat", 1)
        self._beat = Empty()
        self._stops = None  # the guard knows an endless stop from the scenario
        if envelope.ending is not Ending.ENDLESS:
            self._stops = node.create_publisher(Float64MultiArray, "stop", 1)

    def _on_guard(self, _: Empty) -> None:
        self._acknowledged_at = time.monotonic()

    def permit(self, ready: bool) -> None:
        """An agent drives only on its guard's word, so that is kept from it until it is `ready`."""
        self._agent.vouch(self._acknowledged_at if ready else -math.inf)

    def check(self, now: float) -> Check:
        if now - self._acknowledged_at <= GUARD_SILENCE:
            return Check("guard", Outcome.PASSED)
        message = "no guard reaches the driver, so the agent will not engage. Check that both run."
        return Check("guard", Outcome.WAITING, message)

    def beat(self, now: float) -> None:
        stop = self._agent.heartbeat(now)
        self.commanding = bool(stop)
        self._state = self._agent.state
        if self._stops:
            self._stops.publish(Float64MultiArray(data=stop))
        self._beats.publish(self._beat)

    def announce(self, now: float) -> None:
        """Beat early if the state has changed, so that the guard knows before the driver does."""
        if self._stops and self._agent.state != self._state:
            self.beat(now)
