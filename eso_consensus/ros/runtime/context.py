"""Starting and ending rclpy."""

import importlib.util
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from ...scenario.errors import ScenarioError
from ...scenario.parse import is_topic
from .transport import SERVER, udp_only

if TYPE_CHECKING:
    from rclpy.node import Node

LEAVING_TIME = 10  # seconds for a node to leave the graph. It usually takes a few milliseconds


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise ScenarioError('this needs ROS 2. Source one, or run pip install ".[ros]" in a clone.')
    domain = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (domain.isdecimal() and int(domain) <= 232):
        raise ScenarioError(f"ROS_DOMAIN_ID is {domain!r}. Use a number from 0 to 232.")


def checked_namespace(namespace: str) -> str:
    namespace = namespace.strip("/")
    if namespace and not is_topic(namespace):
        raise ScenarioError(f"ROS cannot take the namespace {namespace!r}. Write one like lab/arm.")
    return namespace


@contextmanager
def ros_context(arguments: list[str], real_time: bool, hasty: bool = False) -> Iterator[None]:
    require_ros()
    if os.environ.get(SERVER):  # a plain client learns only of endpoints that match its own
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    fast_dds = "fastrtps" in rclpy.get_rmw_implementation_identifier()
    with udp_only(hasty) if real_time and fast_dds else nullcontext():
        # rclpy's own handlers shut the context down, and then no last command can be published.
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        try:
            yield
        finally:
            rclpy.shutdown()


def destroy(node: "Node") -> None:
    """Destroy a node whose work is done. If that hangs, SIGALRM ends the process.

    Fast DDS 2.14 can spin for ever if it discovers an endpoint while a process's last node leaves.
    Python's lock is held meanwhile, so neither Ctrl-C nor a thread of ours could end that.
    """
    sys.stdout.flush()
    signal.alarm(LEAVING_TIME)
    try:
        node.destroy_node()
    finally:
        signal.alarm(0)
