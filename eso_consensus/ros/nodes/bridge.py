"""One end of a serial bridge. It republishes the far agents' streams under their own names."""

from collections import deque
from functools import partial
from typing import Any

from ...scenario.bridge import streams
from ...scenario.errors import ScenarioError
from ...scenario.schema import Scenario
from ..messages.diagnostics import Reporter, Status
from ..messages.group import GroupMessages
from ..runtime.options import Options
from ..runtime.serial_line import SerialLine
from ..runtime.topics import PUBLISH, listen
from .base import LoopNode


class BridgeNode(LoopNode):
    interval = 0.01
    batched = True

    def __init__(self, scenario: Scenario, name: str, options: Options) -> None:
        if scenario.bridge is None or name not in ("bridge_1", "bridge_2"):
            raise ScenarioError(
                "a bridge node needs a bridge section, and is bridge_1 or bridge_2."
            )
        super().__init__(name, "", scenario, options)
        side, protocol, crossing = int(name[-1]) - 1, scenario.protocol, streams(scenario)
        port, near, far = scenario.bridge.ends[side].port, crossing[side], crossing[1 - side]
        baud = scenario.bridge.baud
        self._line = SerialLine(
            port, baud, protocol.period, protocol.max_symbol, near, far, scenario.width
        )
        self._group = GroupMessages(scenario)
        kind, stream = self._group.symbol_class, self._group.symbol_topic
        for agent, queue in self._line.queues.items():
            topic, callback = self.in_group(agent, stream), partial(self._on_symbol, queue)
            self.create_subscription(kind, topic, callback, listen(False))
        self._far = {a: self.create_publisher(kind, self.in_group(a, stream), PUBLISH) for a in far}
        self._reporter, self._reported_at = Reporter(self, port), 0.0
        self._heard = False

    def _on_symbol(self, queue: deque[int], message: Any) -> None:
        queue.extend(self._group.values(message))

    def chore(self, now: float) -> None:
        line = self._line
        for agent, values in line.poll(now):
            for message in self._group.symbols(values):
                self._far[agent].publish(message)
            self._heard = True
        if now - self._reported_at >= 1:
            warnings = [line.problem] if line.problem else []
            if line.bytes_received > 200 and not self._heard:
                warnings.append("no packet is valid. Give both ends the same scenario and baud.")
            counts = {
                "bytes sent": line.bytes_sent,
                "bytes received": line.bytes_received,
                "bad packets": line.incoming.dropped,
            }
            state = "closed" if line.problem else "open"
            self._reporter.report(Status(state, counts, warnings=warnings))
            self._reported_at = now

    def close(self) -> int:
        self._line.close()
        return 0
