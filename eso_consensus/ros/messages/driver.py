"""The messages that a driver sends and takes."""

import time
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray

from ...scenario.schema import Hardware, Scenario
from ..runtime.topics import COMMAND, PUBLISH

COMMAND_TYPES = {kind.__name__: kind for kind in (Float64MultiArray, Float64, JointState)}


def driver_of(scenario: Scenario, name: str) -> Hardware:
    """An agent's driver. A simulated plant is one with the default topics."""
    return scenario.agents[name].hardware or Hardware(joint=name, stale_timeout=0.5)


def joint_value(names: list[str], values: Any, joint: str) -> float | None:
    """One joint's item of a `JointState` array, or None if the message does not hold it."""
    try:
        return values[names.index(joint)]
    except (ValueError, IndexError):
        return None


def command_value(message: Any, joint: str) -> float | None:
    if isinstance(message, JointState):
        return joint_value(message.name, message.effort, joint)
    if isinstance(message, Float64):
        return message.data
    return message.data[0] if len(message.data) == 1 else None


class Actuator:
    """Publishes commands in the driver's message type."""

    def __init__(self, node: Node, driver: Hardware, lockstep: bool = False) -> None:
        kind = COMMAND_TYPES[driver.command_type]
        qos = PUBLISH if lockstep else COMMAND
        self.publisher = node.create_publisher(kind, driver.command_topic, qos)
        self._clock, self._safe = node.get_clock(), driver.safe_command
        self._message: Any = kind()
        if kind is JointState:
            self._message.name, self._message.effort = [driver.joint], [0.0]
        elif kind is Float64MultiArray:
            self._message.data = [0.0]

    def send(self, command: float) -> None:
        message = self._message
        if type(message) is Float64MultiArray:
            message.data[0] = command
        elif type(message) is Float64:
            message.data = command
        else:
            message.header.stamp, message.effort[0] = self._clock.now().to_msg(), command
        self.publisher.publish(message)

    def send_safe(self) -> None:
        self.send(self._safe)

    def close(self) -> None:
        """Leave the driver with the safe command. Unread ones can vanish with their publisher."""
        for _ in range(5):
            self.send_safe()
            time.sleep(0.02)
        self.publisher.wait_for_all_acked(Duration(nanoseconds=300_000_000))
