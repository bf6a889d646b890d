"""One end of a serial bridge. It republishes the far agents' streams under their own names."""

from argparse import Namespace
from collections import deque
from functools import partial

from std_msgs.msg import Int8

from ...scenario.bridge import streams
from ...scenario.errors import ScenarioError
from ...scenario.schema import Scenario
from ..messages.diagnostics import Reporter
from ..runtime.serial_line import SerialLine
from ..runtime.topics import PUBLISH, listen
from .base import LoopNode


class BridgeNode(LoopNode):
    interval = 0.01
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Namespace) -> None:
        if scenario.bridge is None or name not in ("bridge_1", "bridge_2"):
            raise ScenarioError(
                "a bridge node needs a bridge section, and is bridge_1 or bridge_2."
            )
        super().__init__(name, "", scenario, options)
        side, protocol, crossing = int(name[-1]) - 1, scenario.protocol, streams(scenario)
        port, near, far = scenario.bridge.ends[side].port, crossing[side], crossing[1 - side]
        baud = scenario.bridge.baud
        self._line = SerialLine(port, baud, protocol.period, protocol.max_symbol, near, far)
        for agent, queue in self._line.queues.items():
            topic, callback = self.in_group(agent, "symbol"), partial(self._on_symbol, queue)
            self.create_subscription(Int8, topic, callback, listen(False))
        self._far = {
            a: self.create_publisher(Int8, self.in_group(a, "symbol"), PUBLISH) for a in far
        }
        self._reporter, self._reported_at = Reporter(self, port), 0.0
        self._heard = False

    def _on_symbol(self, queue: deque[int], message: Int8) -> None:
        queue.append(message.data)

    def chore(self, now: float) -> None:
        line = self._line
        for agent, value in line.poll(now):
            self._far[agent].publish(Int8(data=value))
            self._heard = True
        if now - self._reported_at >= 1:
            warnings = [line.problem] if line.problem else []
            if line.bytes_received > 200 and not self._heard:
                warnings.append("no packet is valid. Give both ends the same scenario and baud.")
            values = {
                "bytes sent": line.bytes_sent,
                "bytes received": line.bytes_received,
                "bad packets": line.incoming.dropped,
            }
            self._reporter.report("closed" if line.problem else "open", values, warnings)
            self._reported_at = now

    def close(self) -> int:
        self._line.close()
        return 0
