"""The time from an event to zero velocity, as a mobile base sees it."""

import math
import random
import time
from pathlib import Path

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node

from eso_consensus.ros.runtime.context import ros_context
from eso_consensus.ros.runtime.spin import make_spinner

from .tools import NODE, show, started

TRIALS = 8
STEP = 0.05
STALE_TIMEOUT = 0.25
SCENARIO = """
channels: [x, y]
graph: {edges: [[a, b]]}
reference: {value: [1000, 0], pinned: [a]}
defaults: {rate: 20, speed_limit: 0.2, hardware: {interface: differential, enabled_at_start: true}}
"""


class Cart(Node):
    def __init__(self) -> None:
        # Its loop serves no parameters, and an agent would wait for the answer.
        super().__init__("cart", start_parameter_services=False)
        self._odometry = self.create_publisher(Odometry, "/a/odom", 10)
        self._message = Odometry()
        self.create_subscription(Twist, "/a/cmd_vel", self._on_command, 10)
        self.spinner = make_spinner([self])
        self.speed = 0.0
        self.stopped_at = math.inf
        self.told_at = 0.0

    def _on_command(self, message: Twist) -> None:
        if self.speed and not message.linear.x:
            self.stopped_at = time.perf_counter()
        self.speed = message.linear.x

    def step(self, tell: bool = True, seconds: float = STEP) -> None:
        self._message.pose.pose.position.x += self.speed * STEP
        self._message.header.stamp = self.get_clock().now().to_msg()
        now = time.perf_counter()
        if tell:
            self.told_at = now
            self._odometry.publish(self._message)
        while (left := now + seconds - time.perf_counter()) > 0:
            self.spinner.wait(left)


def measure(folder: Path) -> None:
    (path := folder / "base.yaml").write_text(SCENARIO)
    random.seed(0)
    with ros_context([], real_time=False), started(*NODE, "guard", path, "a"):
        cart = Cart()
        for label, kill, most in ("SIGKILL", True, 0.25), ("lost odometry", False, STALE_TIMEOUT):
            delays = []
            for _ in range(TRIALS):
                with started(*NODE, "agent", path, "a") as agent:
                    for _ in range(600):
                        cart.step()
                        if cart.speed > 0.19:
                            break
                    cart.step(seconds=random.uniform(0, STEP))
                    start = time.perf_counter() if kill else cart.told_at
                    cart.stopped_at = math.inf
                    if kill:
                        agent.kill()
                    for _ in range(12):
                        cart.step(tell=kill)
                    delays.append(cart.stopped_at - start)
            show(f"{label}, the worst of {TRIALS} (ms)", 1000 * max(delays), most=1000 * most)
        cart.spinner.close()
        cart.destroy_node()
