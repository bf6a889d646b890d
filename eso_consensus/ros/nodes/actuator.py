"""A node's publisher of commands."""

import math
import time
from collections.abc import Callable, Sequence

from rclpy.duration import Duration
from rclpy.node import Node

from ...robots.messages import Messages
from ..runtime.topics import COMMAND, PUBLISH

Command = float | Sequence[float] | None  # None is not sent


class Actuator:
    def __init__(self, node: Node, messages: Messages, lockstep: bool = False) -> None:
        qos = PUBLISH if lockstep else COMMAND
        topic = messages.command_topic
        self.publisher = node.create_publisher(messages.command_class, topic, qos)
        self._messages = messages
        self._message = messages.new_command()
        self._clock = node.get_clock() if messages.stamps_commands else None
        # Nothing is sent while more subscribers than this are matched, as one is then unchecked.
        self.approved = math.inf

    def send(self, command: Command) -> None:
        if command is None:
            return
        if self.approved == math.inf or self.publisher.get_subscription_count() <= self.approved:
            values = command if isinstance(command, Sequence) else (command,)
            self._messages.write_command(self._message, values)
            if self._clock:
                self._message.header.stamp = self._clock.now().to_msg()
            self.publisher.publish(self._message)

    def close(self, stop: Callable[[], Command]) -> None:
        """Leave the driver with its stop. Unread messages can vanish with their publisher."""
        for _ in range(5):
            self.send(stop())
            time.sleep(0.02)
        self.publisher.wait_for_all_acked(Duration(nanoseconds=300_000_000))
