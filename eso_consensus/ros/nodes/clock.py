"""A lockstep run's time, kept away from any other simulator's or robot's."""

import time

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ..runtime.graph import CLOCK
from ..runtime.topics import DISCOVERY
from ..runtime.transport import stays_on_this_host

OWN = "~/clock"


class RunClock:
    """It is on /clock only while that reaches no other host, and has no other publisher."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._own = node.create_publisher(Clock, OWN, 1)
        self._shared = node.create_publisher(Clock, CLOCK, 1) if stays_on_this_host() else None
        self._free_at = time.monotonic() + DISCOVERY

    def tell(self, seconds: float) -> None:
        message = Clock()
        message.clock.sec, message.clock.nanosec = divmod(round(seconds * 1e9), 10**9)
        self._own.publish(message)
        if self._shared is None:
            return
        if self._node.count_publishers(self._shared.topic_name) > 1:
            self._node.destroy_publisher(self._shared)
            self._shared = None
            print(f"{CLOCK} is in use, so this run's is on {self._own.topic_name}.", flush=True)
        elif time.monotonic() > self._free_at:
            self._shared.publish(message)
