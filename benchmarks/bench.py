"""A driver and four neighbours for one agent, `hub`, with a stopwatch on its commands."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Int8
from std_srvs.srv import SetBool

from eso_consensus import load_scenario
from eso_consensus.build import make_wire
from eso_consensus.core.link.healing import HealingLinks
from eso_consensus.ros.runtime.context import ros_context
from eso_consensus.ros.runtime.spin import make_spinner
from eso_consensus.ros.runtime.topics import listen

SCENARIO = """
graph: {{edges: [[hub, a], [hub, b], [hub, c], [hub, d]]}}
protocol: {{period: 0.05}}
defaults: {{order: 3, rate: {rate}, command_limit: 40, hardware: {{}}}}
"""


class Bench(Node):
    def __init__(self, folder: Path, rate: int) -> None:
        super().__init__("bench")
        self.scenario, self._rate = folder / "bench.yaml", rate
        self.scenario.write_text(SCENARIO.format(rate=rate))
        wire = make_wire(load_scenario(self.scenario))
        self._links = {name: HealingLinks(wire, name, {"hub": 1.0}, 0.1) for name in "abcd"}
        self._streams = {n: self.create_publisher(Int8, f"/{n}/symbol", 256) for n in self._links}
        self._states = self.create_publisher(JointState, "/hub/joint_states", 10)
        self.create_subscription(Int8, "/hub/symbol", self._on_symbol, listen(False))
        self.create_subscription(Float64MultiArray, "/hub/command", self._on_command, listen(False))
        self._enable = self.create_client(SetBool, "/hub/enable")
        self.spinner, self._count, self._sent_at = make_spinner(self), 0, 0.0
        self.commands: list[tuple[float, float, float]] = []  # arrival, latency, value

    def _on_symbol(self, message: Int8) -> None:
        for link in self._links.values():
            link.receive("hub", message.data)

    def _on_command(self, message: Float64MultiArray) -> None:
        now = time.perf_counter()
        self.commands.append((now, now - self._sent_at, message.data[0]))

    def sample(self, publish: bool = True) -> float:
        self._count += 1
        angle = math.sin(self._count / self._rate)
        message = JointState(name=["hub"], position=[angle])
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(self._count * 10**9 // self._rate, 10**9)
        self._sent_at = time.perf_counter()
        if publish:
            self._states.publish(message)
        return angle

    def drive(self, seconds: float, measure: bool = True) -> None:
        """Every signal keeps moving, so that hardly any symbol is silent."""
        self.commands, due = [], time.perf_counter()
        for _ in range(round(seconds * self._rate)):
            angle = self.sample(measure)
            for part in range(2):
                due += 0.5 / self._rate
                self.spinner.wait(0)
                while (left := due - time.perf_counter()) > 0:
                    self.spinner.wait(left)
                if not part:
                    self._speak(angle)

    def _speak(self, angle: float) -> None:
        for turn, (name, link) in enumerate(self._links.items()):
            if self._count % (self._rate // 20) == 2 * turn:
                for value in link.tick(4 * angle):
                    self._streams[name].publish(Int8(data=value))

    def await_torque(self) -> None:
        for _ in range(120):
            self._enable.call_async(SetBool.Request(data=True))
            self.drive(0.25)
            if len(self.commands) > 10 and all(value for _, _, value in self.commands):
                return
        raise SystemExit("error: the node under test sends no commands")


@contextmanager
def open_bench(folder: Path, rate: int) -> Iterator[Bench]:
    # A driver keeps the default transports, shared memory among them.
    with ros_context([], real_time=False):
        bench = Bench(folder, rate)
        try:
            yield bench
        finally:
            bench.spinner.close()
            bench.destroy_node()
