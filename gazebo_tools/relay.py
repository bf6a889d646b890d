"""Carries the topics of a bridge file between Gazebo and ROS 2, in place of ros_gz_bridge."""

import sys
import time
from importlib import import_module
from pathlib import Path
from typing import Any

from eso_consensus.ros.runtime.context import ros_context
from eso_consensus.stop import StopFlag

from .bridge_file import Route, read_routes
from .transport import gz_class, gz_node

QUEUE = 10  # messages, as in ros_gz_bridge
REPEAT_INTERVAL = 0.05  # seconds


class Repeats:
    """Thins out what a paused Gazebo repeats, up to 1000 times a second on each topic.

    The relay would fall behind, and the agents would then start with readings that are seconds old.
    """

    def __init__(self) -> None:
        self._stamp: tuple[int, int] | None = None
        self._passed_at = 0.0

    def passes(self, message: Any) -> bool:
        told = message.sim if hasattr(message, "sim") else message.header.stamp
        stamp = told.sec, told.nsec
        now = time.monotonic()
        if stamp == self._stamp and now - self._passed_at < REPEAT_INTERVAL:
            return False
        self._stamp = stamp
        self._passed_at = now
        return True


def carry(route: Route, ros: Any, gz: Any) -> None:
    package, _, kind = route.ros_type.split("/")
    ros_type = getattr(import_module(f"{package}.msg"), kind)
    gz_type = gz_class(route.gz_type)
    if route.to_ros:
        publisher = ros.create_publisher(ros_type, route.ros_topic, QUEUE)
        outgoing_type = ros_type
    else:
        publisher = gz.advertise(route.gz_topic, gz_type)
        outgoing_type = gz_type

    def forward(incoming: Any) -> None:
        outgoing = outgoing_type()
        route.convert(incoming, outgoing)
        publisher.publish(outgoing)

    if route.to_ros:
        repeats = Repeats()
        gz.subscribe(gz_type, route.gz_topic, lambda new: repeats.passes(new) and forward(new))
    else:
        ros.create_subscription(ros_type, route.ros_topic, forward, QUEUE)


def main(bridge_file: Path) -> None:
    stop = StopFlag()
    with ros_context([], real_time=True), gz_node() as gz:
        from rclpy.node import Node

        from eso_consensus.ros.runtime.spin import make_spinner

        ros = Node("gazebo_relay", start_parameter_services=False)
        for route in read_routes(bridge_file):
            carry(route, ros, gz)
        spinner = make_spinner([ros])
        while not stop:
            spinner.wait(0.1)
        spinner.close()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
