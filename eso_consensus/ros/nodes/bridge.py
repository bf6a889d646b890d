"""One end of a serial line. It publishes the far agents' streams under their own names."""

import os
import random
import time
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from ...links.duplex import Duplex
from ...links.radio import RadioNode
from ...links.signature import Signer
from ...report.status import Status
from ...scenario.bridge import slowest_baud, streams
from ...scenario.channels import reference_values
from ...scenario.consistency import drives_real_robots, switched_agents
from ...scenario.errors import ScenarioError, listing
from ...scenario.key_file import read_key
from ...scenario.links import make_radio_node, make_wire
from ...scenario.resolved import Scenario
from ..messages.diagnostics import Reporter
from ..messages.group import GroupMessages
from ..runtime.options import Options
from ..runtime.port import Port
from ..runtime.topics import DISABLE, DISARM, PUBLISH, listen
from .base import LoopNode
from .reference import hear_reference


class BridgeNode(LoopNode):
    interval = 0.01  # seconds between reads of the port
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        bridge = scenario.bridge
        names = [f"bridge_{i + 1}" for i in range(len(bridge.ends) if bridge else 0)]
        if bridge is None or name not in names:
            mend = f"Use one of: {listing(names)}." if names else "Add a bridge section."
            raise ScenarioError(f"the scenario has no such end. {mend}")
        key = read_key(scenario, drives_real_robots(scenario, options.stand_ins))
        super().__init__(name, "", scenario, options)
        side = names.index(name)
        self._group = GroupMessages(scenario)
        self._ends = bridge.ends
        self._polled_at = time.monotonic()
        self._reported_at = self._polled_at
        self._end: RadioNode | Duplex
        if scenario.shared_line:
            self._end = make_radio_node(scenario, side, self._polled_at, random.random, key)
            self._take_orders(self._end, side)
            near = list[str](bridge.ends[side].agents)
        else:
            near = streams(scenario)[side]
            far = streams(scenario)[1 - side]
            wire = make_wire(scenario)
            signer = Signer(key, wire.fingerprint, side, os.urandom) if key else None
            self._end = Duplex(near, far, wire, slowest_baud(bridge), signer)
        kind = self._group.symbol_class
        stream = self._group.symbol_topic
        for agent in near:
            topic = self.in_group(agent, stream)
            callback = partial(self._on_symbol, agent)
            self.create_subscription(kind, topic, callback, listen(False))
        self._far = {
            agent: self.create_publisher(kind, self.in_group(agent, stream), PUBLISH)
            for agent in self._end.far
        }
        self._reporter = Reporter(self, bridge.ends[side].port)
        self._port = Port(bridge.ends[side].port, bridge.baud, bridge.rs485)

    def _take_orders(self, radio: RadioNode, side: int) -> None:
        def disable(_: Any, response: Trigger.Response) -> Trigger.Response:
            """Callers repeat it until it succeeds. The message lists who has not acknowledged."""
            unconfirmed = radio.stop.ask(time.monotonic())
            self._disarm_own_agents()
            response.success = not unconfirmed
            names = [name for end in (side, *unconfirmed) for name in self._ends[end].agents]
            response.message = ",".join(names)
            return response

        def on_disarm(_: Empty) -> None:
            """Another's message stops the far ends too. Our own came from them."""
            if self._own_stops:
                self._own_stops -= 1
            else:
                radio.stop.ask(time.monotonic())

        def steer(values: Sequence[float]) -> None:
            if len(values) == self.scenario.width:
                self._last_reference = [*values]
            if [*values] in self._echoes:
                self._echoes.remove([*values])
            else:
                scale = self.scenario.protocol.output_scale
                radio.steer([scale * value for value in values], time.monotonic())

        self._echoes: deque[list[float]] = deque(maxlen=32)  # references that we published
        self._driven = len({*switched_agents(self.scenario)} & {*self._ends[side].agents})
        self._told: int | None = None  # agents that a stop has reached, until that is all
        self._disarm = self.create_publisher(Empty, self.in_group(DISARM), PUBLISH)
        self._own_stops = 0  # that we have published, and not yet heard
        self.create_subscription(Empty, self.in_group(DISARM), on_disarm, PUBLISH)
        self.create_service(Trigger, self.in_group(DISABLE), disable)
        if self.scenario.reference:
            self._last_reference = reference_values(self.scenario)
            hear_reference(self, steer, lambda: self._last_reference, self.get_logger().warning)
            kind = self._group.reference_class
            topic = self.in_group("reference")
            self._reference = self.create_publisher(kind, topic, 10)

    def _on_symbol(self, agent: str, message: Any) -> None:
        self._end.take(agent, self._group.values(message))

    def periodic_task(self, now: float) -> None:
        port = self._port
        end = self._end
        data = port.read()
        now = time.monotonic()
        traffic = end.poll(now, data, now - self._polled_at)
        self._polled_at = now
        port.write(traffic.data)
        self.due = min(self.due, end.due)
        if isinstance(end, RadioNode):
            self._pass_on_stop(end, traffic.stop)
        if traffic.reference:
            scale = self.scenario.protocol.output_scale
            self._echoes.append([value / scale for value in traffic.reference])
            self._reference.publish(self._group.reference(self._echoes[-1]))
        for agent, values in traffic.streams:
            for message in self._group.symbols(values):
                self._far[agent].publish(message)
        if now - self._reported_at >= 1:
            self._reported_at = now
            self._report()

    def _disarm_own_agents(self) -> None:
        self._own_stops += 1
        self._disarm.publish(Empty())

    def _pass_on_stop(self, radio: RadioNode, heard: bool) -> None:
        """An agent that is discovered late still gets it. Until then the end does not confirm."""
        reached = self._disarm.get_subscription_count() - 1  # less our own
        radio.stop.deliverable = reached >= self._driven
        if heard or (self._told is not None and reached > self._told):
            self._disarm_own_agents()
            self._told = None if radio.stop.deliverable else reached

    def _report(self) -> None:
        port = self._port
        end = self._end
        notes = {}
        counts = {"bytes sent": port.bytes_sent, "bytes received": port.bytes_received}
        if isinstance(end, Duplex):
            counts["bad packets"] = end.bad_packets
        else:
            notes["line"] = end.trouble.label if end.trouble else "ok"
        warnings = [port.problem] if port.problem else end.warnings
        state = "open" if port.open else "closed"
        self._reporter.report(Status(state, counts, notes, warnings=warnings))

    def close(self) -> int:
        self._port.close()
        return 0
