"""A node's publisher of commands."""

import time
from collections.abc import Callable, Sequence

from rclpy.duration import Duration
from rclpy.node import Node

from ...robots.messages import Messages
from ..runtime.topics import COMMAND, PUBLISH

Command = float | Sequence[float] | None  # None is not sent


class Actuator:
    def __init__(self, node: Node, messages: Messages, lockstep: bool = False) -> None:
        self._node = node
        qos = PUBLISH if lockstep else COMMAND
        topic = messages.command_topic
        self.publisher = node.create_publisher(messages.command_class, topic, qos)
        self._messages = messages
        self._message = messages.new_command()
        self._clock = node.get_clock() if messages.stamps_commands else None

    def send(self, command: Command) -> None:
        if command is not None:
            values = command if isinstance(command, Sequence) else (command,)
            self._messages.write_command(self._message, values)
            if self._clock:
                self._message.header.stamp = self._clock.now().to_msg()
            self.publisher.publish(self._message)

    def misfits(self) -> list[str]:
        """A warning for each other type in which the command topic is expected."""
        own = self._messages.command_class.__name__
        topic = self.publisher.topic_name
        kinds = {
            i.topic_type.split("/")[-1] for i in self._node.get_subscriptions_info_by_topic(topic)
        }
        return [
            f"{topic} takes {kind}, not {own}. Set hardware.command_type."
            for kind in sorted(kinds - {own})
        ]

    def close(self, stop: Callable[[], Command]) -> None:
        """Leave the driver with its stop. Unread messages can vanish with their publisher."""
        for _ in range(5):
            self.send(stop())
            time.sleep(0.02)
        self.publisher.wait_for_all_acked(Duration(nanoseconds=300_000_000))
