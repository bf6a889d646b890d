"""One simulated plant, or a hardware agent's stand-in, on the topics that a driver would use."""

import math
import time
from functools import partial
from typing import Any

import numpy as np

from ...links.lockstep import PeerError
from ...report.status import Status
from ...robots.kinds import messages_of, simulator_of
from ...robots.messages import Messages
from ...scenario.resolved import Scenario, samples_per_period
from ..messages.diagnostics import Reporter
from ..runtime.options import Options
from ..runtime.topics import DISCOVERY, PUBLISH, SURVEY_INTERVAL, UNKNOWN_NODE, listen, unheard
from .aids import AidOutputs
from .base import LoopNode

COMMAND_LIFE = 0.2  # seconds that a plant's command acts in real time, as a guard would allow
CATCH_UP = 0.1  # seconds of lost time that are made up
LEAD = 1  # unanswered samples that a plant may run ahead in real time
REPORT_SAMPLES = 50  # between looks at the inner states
EXPLODING = "an inner state grows without bound."
NAMELESS = 10.0  # seconds for a publisher's node to be discovered too


class PlantNode(LoopNode):
    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        self._simulator = simulator_of([(scenario, name)])
        hardware = scenario.agents[name].hardware
        super().__init__("plant", name, scenario, options)
        np.seterr(all="ignore")  # a diverging plant shows in the verdict
        self._messages = messages = messages_of(scenario, name)
        self._message = messages.new_state()
        self._publisher = self.create_publisher(messages.state_class, messages.state_topic, PUBLISH)
        self._aids = AidOutputs(self, messages.aids)
        qos = listen(self.lockstep)
        self._parts = messages.by_topic()
        for part in self._parts:
            callback = partial(self._on_command, part)
            self.create_subscription(part.command_class, part.command_topic, callback, qos)
        self._last_sample = scenario.periods * samples_per_period(scenario, name)
        speed = options.speed if self.lockstep else 1.0
        self._pace = self._simulator.step / speed if speed else 0.0
        # A stand-in keeps its last command for ever, and must not wait so long that it is stale.
        self._stand_in = hardware is not None
        self._patience = hardware.stale_timeout / 3 if hardware else COMMAND_LIFE
        self._command = self._lapsed = np.full(
            scenario.width_of(name), math.nan if hardware else 0.0
        )
        self._commanded_at = 0.0
        self._epoch = 0
        self._unanswered = 0
        self._next_at: float | None = None  # when the next sample is due; None before the start
        self._reporter = Reporter(self, name) if self._simulator.has_inner_states else None
        self._exploding = False
        self._born = self._surveyed_at = self._free_at = time.monotonic()

    def _on_command(self, part: Messages, message: Any) -> None:
        command = part.command(message)
        if command is None or not all(map(math.isfinite, command)) or self._next_at is None:
            return
        self._command = np.array(part.merged(self._command, command))
        if part is not self._parts[-1]:  # the last topic completes the answer to a sample
            return
        self._commanded_at = time.monotonic()
        if not self.lockstep:
            self._unanswered = max(0, self._unanswered - 1)
        elif self._simulator.samples < self._last_sample:
            self._simulator.advance(self._command)
            self._unanswered = 0
            self.due = self._next_at

    def periodic_task(self, now: float) -> None:
        if self._stand_in and now - self._surveyed_at > SURVEY_INTERVAL:
            self._require_free_topic(now)
        if self._next_at is None:
            if unheard(self, self._publisher, [f"{self.get_namespace()}/agent", *self.monitors]):
                return
            if not self._stand_in:
                self._require_free_topic(now)
            elif self._free_at < max(now, self._born + DISCOVERY):
                return
            self._next_at = now
            self._epoch = 0 if self.lockstep else self.get_clock().now().nanoseconds
        elif self._unanswered if self.lockstep else not self._advance(now):
            return
        self._publish()
        self._next_at = max(self._next_at + self._pace, now - CATCH_UP)
        if not self.lockstep:  # even when late, leave the agent time to answer
            self.due = max(self._next_at, now + self._pace / 2)

    def _require_free_topic(self, now: float) -> None:
        """A stand-in beside the real driver would have the real robot driven on its readings.

        Stand-ins may share a topic, so a publisher that has no name yet gets time to show one.
        """
        self._surveyed_at = now
        topic = self._publisher.topic_name
        names = [
            info.node_name
            for info in self.get_publishers_info_by_topic(topic)
            if not self._stand_in
            or info.node_name != "plant"
            or info.node_namespace == self.get_namespace()
        ]
        unsure = names.count(UNKNOWN_NODE) * (self._stand_in and now - self._free_at < NAMELESS)
        if len(names) <= 1:
            self._free_at = now
        elif len(names) - unsure > 1:
            raise PeerError(
                f"a driver or another run publishes {topic}. Stop it, or use another ROS_DOMAIN_ID."
            )

    def _advance(self, now: float) -> bool:
        """Take one step in real time, unless a living agent is behind on an overloaded host.

        Running on would put a delay into the loop, and throw the plant and its neighbours.
        """
        if self._unanswered and now - self._commanded_at > self._patience:
            self._command = self._lapsed
            self._unanswered = 0
        if self._unanswered > LEAD:
            self.due = now + self._pace / 2
            return False
        self._simulator.advance(self._command)
        return True

    def _report_inner_states(self, reporter: Reporter) -> None:
        """No topic shows them, and the verdict depends on them."""
        exploding = bool(self._simulator.exploding())
        if exploding != self._exploding:
            reporter.report(Status("running", warnings=[EXPLODING] if exploding else []))
        self._exploding = exploding

    def _publish(self) -> None:
        simulator = self._simulator
        if self._reporter and simulator.samples % REPORT_SAMPLES == 0:
            self._report_inner_states(self._reporter)
        nanoseconds = self._epoch + round(simulator.samples * simulator.step * 1e9)
        if header := getattr(self._message, "header", None):
            header.stamp.sec, header.stamp.nanosec = divmod(nanoseconds, 10**9)
        self._messages.write_state(self._message, simulator.measure().tolist())
        if simulator.missed is None:
            self._publisher.publish(self._message)
            self._unanswered += 1
        for _, aid in simulator.aids():
            self._aids.publish(aid, nanoseconds)
