"""Carries the topics of a bridge file between Gazebo and ROS 2, in place of ros_gz_bridge."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from eso_consensus.ros.runtime.context import ros_context
from eso_consensus.stop import StopFlag

from .bridge_file import Route, read_routes
from .transport import gz_class, gz_node

QUEUE = 10  # messages, as in ros_gz_bridge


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
        gz.subscribe(gz_type, route.gz_topic, forward)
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
