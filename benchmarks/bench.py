"""A driver and four neighbours for one agent, `hub`, with a stopwatch on its commands."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from std_srvs.srv import SetBool

from eso_consensus import load_scenario
from eso_consensus.agent.neighbourhood import Neighbourhood
from eso_consensus.ros.messages.group import GroupMessages
from eso_consensus.ros.runtime.context import ros_context
from eso_consensus.ros.runtime.spin import make_spinner
from eso_consensus.ros.runtime.topics import listen
from eso_consensus.scenario.links import make_wire
from eso_consensus.scenario.topology import make_topologies

SCENARIO = """
graph: {{edges: [[hub, a], [hub, b], [hub, c], [hub, d]]}}
protocol: {{period: 0.05}}
channels: {channels}
defaults:
  order: 3
  rate: {rate}
  command_limit: 40
  hardware: {{interface: effort, guard_timeout: {guard_timeout}, blocked_timeout: .inf}}
"""


class Bench(Node):
    def __init__(self, folder: Path, rate: int, joints: int, guard_timeout: float) -> None:
        # Its loop serves no parameters, and an agent would wait for the answer.
        super().__init__("bench", start_parameter_services=False)
        self.scenario = folder / "bench.yaml"
        self._rate = rate
        self._names = [f"joint_{i}" for i in range(joints)] if joints > 1 else ["hub"]
        channels = self._names if joints > 1 else "null"
        self.scenario.write_text(
            SCENARIO.format(rate=rate, channels=channels, guard_timeout=guard_timeout)
        )
        scenario = load_scenario(self.scenario)
        topologies = make_topologies(scenario)
        self._group = GroupMessages(scenario)
        wire = make_wire(scenario)
        self._links: dict[str, Any] = {
            name: Neighbourhood(scenario, topologies[name], wire).links for name in "abcd"
        }
        kind = self._group.symbol_class
        topic = self._group.symbol_topic
        self._streams = {n: self.create_publisher(kind, f"/{n}/{topic}", 256) for n in self._links}
        self._states = self.create_publisher(JointState, "/hub/joint_states", 10)
        self.create_subscription(kind, f"/hub/{topic}", self._on_symbol, listen(False))
        self.create_subscription(Float64MultiArray, "/hub/command", self._on_command, listen(False))
        self._enable: Any = self.create_client(SetBool, "/hub/enable")
        self.spinner = make_spinner([self])
        self._count = 0
        self._sent_at = 0.0
        self._angles, self._speeds, self._forces, self._push = np.zeros((4, joints))
        self.commands: list[tuple[float, float, float]] = []  # arrival, latency, value

    def _on_symbol(self, message: Any) -> None:
        for link in self._links.values():
            for value in self._group.values(message):
                link.receive("hub", value)

    def _on_command(self, message: Float64MultiArray) -> None:
        now = time.perf_counter()
        self._push = np.array(message.data)
        self.commands.append((now, now - self._sent_at, message.data[0]))

    def sample(self, publish: bool = True) -> None:
        """Each joint obeys its command through a lag, as the agent would otherwise stop."""
        self._count += 1
        self._forces += (self._push - 5 * self._forces) / self._rate
        self._speeds += (self._forces - 5 * self._speeds) / self._rate
        self._angles += self._speeds / self._rate
        message = JointState(name=self._names, position=self._angles.tolist())
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(self._count * 10**9 // self._rate, 10**9)
        self._sent_at = time.perf_counter()
        if publish:
            self._states.publish(message)

    def drive(self, seconds: float, measure: bool = True) -> None:
        """Every signal keeps moving, so that hardly any symbol is silent."""
        self.commands = []
        due = time.perf_counter()
        for _ in range(round(seconds * self._rate)):
            self.sample(measure)
            for part in range(2):
                due += 0.5 / self._rate
                self.spinner.wait(0)
                while (left := due - time.perf_counter()) > 0:
                    self.spinner.wait(left)
                if not part:
                    self._speak(math.sin(self._count / self._rate))

    def _speak(self, angle: float) -> None:
        for turn, (name, link) in enumerate(self._links.items()):
            if self._count % (self._rate // 20) == 2 * turn:
                for message in self._group.symbols(link.tick([angle / 4] * len(self._names))):
                    self._streams[name].publish(message)

    def await_torque(self) -> None:
        for _ in range(120):
            self._enable.call_async(SetBool.Request(data=True))
            for link in self._links.values():  # they hold for the last agent, until they are armed
                link.membership.release()
            self.drive(0.25)
            if len(self.commands) > 10 and all(value for _, _, value in self.commands):
                return
        raise SystemExit("error: the node under test sends no commands")


@contextmanager
def open_bench(
    folder: Path, rate: int, joints: int = 1, guard_timeout: float = 0.18
) -> Iterator[Bench]:
    # A driver keeps the default transports, shared memory among them.
    with ros_context([], real_time=False):
        bench = Bench(folder, rate, joints, guard_timeout)
        try:
            yield bench
        finally:
            bench.spinner.close()
            bench.destroy_node()
