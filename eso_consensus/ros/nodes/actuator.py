"""A node's publishers of commands."""

import math
import time
from collections.abc import Callable, Sequence

from rclpy.duration import Duration
from rclpy.node import Node

from ...robots.messages import Messages
from ..runtime.topics import COMMAND, PUBLISH

Command = float | Sequence[float] | None  # None is not sent


class Outlet:
    """The publisher of one command topic."""

    def __init__(self, node: Node, messages: Messages, lockstep: bool) -> None:
        qos = PUBLISH if lockstep else COMMAND
        topic = messages.command_topic
        self.publisher = node.create_publisher(messages.command_class, topic, qos)
        self.messages = messages
        self._message = messages.new_command()
        self._clock = node.get_clock() if messages.stamps_commands else None
        # Nothing is sent while more subscribers than this are matched, as one is then unchecked.
        self.approved = math.inf

    def send(self, values: Sequence[float]) -> None:
        """`values` are the robot's whole command."""
        if self.approved == math.inf or self.publisher.get_subscription_count() <= self.approved:
            self.messages.write_command(self._message, self.messages.own_share(values))
            if self._clock:
                self._message.header.stamp = self._clock.now().to_msg()
            self.publisher.publish(self._message)


class Actuator:
    def __init__(self, node: Node, messages: Messages, lockstep: bool = False) -> None:
        self.outlets = [Outlet(node, part, lockstep) for part in messages.by_topic()]

    def send(self, command: Command) -> None:
        if command is None:
            return
        values = command if isinstance(command, Sequence) else (command,)
        for outlet in self.outlets:
            outlet.send(values)

    def close(self, stop: Callable[[], Command]) -> None:
        """Leave the driver with its stop. Unread messages can vanish with their publisher."""
        for _ in range(5):
            self.send(stop())
            time.sleep(0.02)
        patience = Duration(nanoseconds=300_000_000 // len(self.outlets))
        for outlet in self.outlets:
            outlet.publisher.wait_for_all_acked(patience)
