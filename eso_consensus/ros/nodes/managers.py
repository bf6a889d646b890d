"""Asks controller managers which of their controllers are active. Humble's report nothing."""

import importlib.util
import posixpath
from collections.abc import Iterator
from typing import Any

from rclpy.node import Node

SERVICE = "controller_manager_msgs/srv/ListControllers"


class Managers:
    """It asks nobody unless ros2_control's messages are installed."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._can_ask = importlib.util.find_spec("controller_manager_msgs") is not None
        self._clients: dict[str, Any] = {}
        self._calls: list[tuple[str, Any]] = []

    def states(self) -> Iterator[tuple[str, str]]:
        """Ask again, and give the answers so far: each controller's node, with its state."""
        if not self._can_ask:
            return
        service = importlib.import_module("controller_manager_msgs.srv").ListControllers
        for name, types in self._node.get_service_names_and_types():
            if SERVICE in types and name not in self._clients:
                self._clients[name] = self._node.create_client(service, name)
        answered = {name: call.result() for name, call in self._calls if call.done()}
        for name, client in self._clients.items():
            if name not in answered and client.service_is_ready():
                self._calls.append((name, client.call_async(service.Request())))
        for name, answer in answered.items():
            namespace = posixpath.dirname(posixpath.dirname(name))
            yield from ((posixpath.join(namespace, c.name), c.state) for c in answer.controller)
