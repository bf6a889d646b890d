"""Sends the stop on /disarm to every hardware agent, as soon as discovery shows it."""

import os
import posixpath
import time

import rclpy
from std_msgs.msg import Empty

from ...stop import StopFlag
from ..runtime.context import destroy
from ..runtime.topics import DISARM, DISCOVERY

INTERVAL = 0.01  # seconds between two stops. One that goes out before both sides match is lost


class StopBroadcast:
    def __init__(self, namespace: str, stop: StopFlag) -> None:
        self._stop = stop
        self._root = posixpath.join("/", namespace)
        self._node = rclpy.create_node(
            f"disable_{os.getpid()}", enable_rosout=False, start_parameter_services=False
        )
        self.has_relay = False  # whether a bridge has taken the stop, for its shared line

    def __enter__(self) -> "StopBroadcast":
        return self

    def __exit__(self, *_: object) -> None:
        destroy(self._node)

    def send(self) -> list[str]:
        """Go on for as long as discovery may take. Return the agents that listen."""
        topic = posixpath.join(self._root, DISARM)
        publisher = self._node.create_publisher(Empty, topic, 1)
        deadline = time.monotonic() + DISCOVERY
        while time.monotonic() < deadline and not self._stop:
            publisher.publish(Empty())
            time.sleep(INTERVAL)
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        self.has_relay = any(info.node_name.startswith("bridge_") for info in listeners)
        homes = {info.node_namespace for info in listeners if info.node_name == "agent"}
        return sorted(posixpath.basename(h) for h in homes if posixpath.dirname(h) == self._root)
