"""Arms or disarms several agents at once."""

import os
import posixpath
import time
from typing import Any

import rclpy
from std_srvs.srv import SetBool

from ...stop import StopFlag

PATIENCE = 15.0  # seconds
RETRY = 1.0  # for disarming only: a second arming could clear a fault that came between


def set_enabled(names: list[str], namespace: str, enable: bool, stop: StopFlag) -> list[str]:
    """Return the agents that did not answer. None is armed unless all can be reached."""
    node = rclpy.create_node(f"enable_{os.getpid()}", start_parameter_services=False)
    clients = {
        name: node.create_client(SetBool, posixpath.join("/", namespace, name, "enable"))
        for name in names
    }
    calls: dict[str, list[Any]] = {name: [] for name in names}
    called_at = dict.fromkeys(names, -RETRY)
    deadline, pending, absent = time.monotonic() + PATIENCE, names, names
    while pending and not stop and (now := time.monotonic()) < deadline:
        absent = [name for name in pending if not clients[name].service_is_ready()]
        for name in () if enable and absent else pending:
            due = not calls[name] if enable else now - called_at[name] > RETRY
            if due and name not in absent:
                calls[name].append(clients[name].call_async(SetBool.Request(data=enable)))
                called_at[name] = now
        rclpy.spin_once(node, timeout_sec=0.02)
        pending = [name for name in pending if not any(call.done() for call in calls[name])]
    node.destroy_node()
    return absent if enable and absent else pending
