"""Starting and ending rclpy."""

import importlib.util
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from ...scenario.errors import ScenarioError
from ...scenario.parse import is_topic
from .transport import udp_only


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
def ros_context(arguments: list[str], real_time: bool) -> Iterator[None]:
    require_ros()
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    fast_dds = "fastrtps" in rclpy.get_rmw_implementation_identifier()
    with udp_only() if real_time and fast_dds else nullcontext():
        # rclpy's own handlers shut the context down, and then no last command can be published.
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        try:
            yield
        finally:
            rclpy.shutdown()
