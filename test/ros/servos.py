"""Position servos behind a plain node that has no parameters, as with micro-ROS."""

import time

from live import until
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64

SERVOS = """
graph: {edges: [[left, right]]}
reference: {value: -20, pinned: [left, right]}
defaults:
  rate: 50
  speed_limit: 0.1
  command_limit: 1
  hardware:
    interface: position
    joint: j1
    command_topic: servo/command
    command_type: Float64
    guard_timeout: 0.5
    stale_timeout: 0.5
"""
LAG = 0.04  # seconds


class Servos:
    """`angles` are the true ones, and `commands` each one's times and targets."""

    def __init__(self, probe, **angles):
        self.probe = probe
        self.angles = angles or {"left": 1.2, "right": 1.0}
        self.commands = {name: [] for name in self.angles}
        self.silent = set()
        self._targets = dict(self.angles)
        self._publishers = {}
        for name in self.angles:
            self._publishers[name] = probe.node.create_publisher(
                JointState, f"/{name}/joint_states", 10
            )
            probe.node.create_subscription(Float64, f"/{name}/servo/command", self._taker(name), 10)
        probe.repeat(self._step)

    def _taker(self, name):
        def take(message):
            self._targets[name] = message.data
            self.commands[name].append((time.monotonic(), message.data))

        return take

    def _step(self):
        time.sleep(0.02)
        for name, publisher in self._publishers.items():
            self.angles[name] += 0.02 * (self._targets[name] - self.angles[name]) / LAG
            message = JointState(name=["j1"], position=[self.angles[name]])
            message.header.stamp = self.probe.node.get_clock().now().to_msg()
            if name not in self.silent:
                publisher.publish(message)

    def speeds(self, seconds=1.0):
        before = dict(self.angles)
        time.sleep(seconds)
        return [abs(self.angles[name] - angle) / seconds for name, angle in before.items()]

    def engage(self, *names):
        for name in names or self.angles:
            self.probe.await_state(name, "disarmed")
            self.probe.enable(name)
        for name in names or self.angles:
            self.probe.await_state(name, "engaged")

    def await_motion(self):
        until(lambda: min(self.speeds(0.5)) > 0.05, "all to move")
