"""Reaches running agents from outside: to arm or disarm them, or to see if one is there."""

import os
import posixpath
import time
from typing import Any

import rclpy
from rclpy.node import Node
from std_srvs.srv import SetBool, Trigger

from ...stop import StopFlag
from ..runtime.topics import DISABLE

PATIENCE = 15.0  # seconds
LOOK = 3.0  # seconds
RETRY = 1.0  # for disarming only: a second arming could clear a fault that came between


def set_enabled(
    names: list[str], namespace: str, enable: bool, stop: StopFlag, line: float = 0.0
) -> list[str]:
    """Return the agents that did not answer. None is armed unless all can be reached.

    With the round of a shared `line`, this end's bridge is asked to disarm the far ones.
    """
    node = rclpy.create_node(f"enable_{os.getpid()}", start_parameter_services=False)
    root = posixpath.join("/", namespace)
    clients: dict[str, Any] = {
        n: node.create_client(SetBool, posixpath.join(root, n, "enable")) for n in names
    }
    relay = _Relay(node, posixpath.join(root, DISABLE)) if line else None
    calls: dict[str, list[Any]] = {name: [] for name in names}
    called_at = dict.fromkeys(names, -RETRY)
    deadline = time.monotonic() + PATIENCE + 3 * line
    pending = names
    absent = names
    while pending and not stop and (now := time.monotonic()) < deadline:
        absent = [name for name in pending if not clients[name].service_is_ready()]
        for name in () if enable and absent else pending:
            due = not calls[name] if enable else now - called_at[name] > RETRY
            if due and name not in absent:
                calls[name].append(clients[name].call_async(SetBool.Request(data=enable)))
                called_at[name] = now
        rclpy.spin_once(node, timeout_sec=0.02)
        pending = [name for name in pending if not any(call.done() for call in calls[name])]
        pending = relay.unconfirmed(pending, now) if relay else pending
    node.destroy_node()
    return absent if enable and absent else pending


class _Relay:
    def __init__(self, node: Node, service: str) -> None:
        self._client: Any = node.create_client(Trigger, service)
        self._due = 0.0
        self._calls: list[Any] = []

    def unconfirmed(self, names: list[str], now: float) -> list[str]:
        if now >= self._due and self._client.service_is_ready():
            self._calls.append(self._client.call_async(Trigger.Request()))
            self._due = now + RETRY / 4
        for call in filter(lambda call: call.done(), self._calls):
            names = [name for name in names if name in call.result().message.split(",")]
        return names


def is_running(name: str, namespace: str, stop: StopFlag) -> bool:
    """Whether a hardware agent of this name shows itself within the time that discovery takes."""
    node = rclpy.create_node(f"look_{os.getpid()}", start_parameter_services=False)
    topic = posixpath.join("/", namespace, name, "heartbeat")
    deadline = time.monotonic() + LOOK
    while (
        not (found := node.count_publishers(topic) > 0) and time.monotonic() < deadline and not stop
    ):
        time.sleep(0.05)
    node.destroy_node()
    return found
