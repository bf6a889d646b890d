"""Looks at the ROS graph, and returns plain names. Each look is slow beside a sample."""

import posixpath
from collections.abc import Collection

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.topic_endpoint_info import TopicEndpointInfo

from .topics import MONITORS, UNKNOWN_NODE, node_of

CLOCK = "/clock"


def type_of(info: TopicEndpointInfo) -> str:
    return short_type(info.topic_type)


def short_type(name: str) -> str:
    """`package/Type` for `package/msg/Type`."""
    return name.replace("/msg/", "/")


def class_type(kind: type) -> str:
    """`package/Type` of a message class."""
    return f"{kind.__module__.partition('.')[0]}/{kind.__name__}"


def node_names(node: Node) -> set[str]:
    return {posixpath.join(space, name) for name, space in node.get_node_names_and_namespaces()}


def _monitors(node: Node) -> set[str]:
    return set(map(node_of, node.get_publishers_info_by_topic(MONITORS)))


def subscribers(node: Node, topic: str) -> list[TopicEndpointInfo]:
    """Less our monitors."""
    monitors = _monitors(node)
    return [i for i in node.get_subscriptions_info_by_topic(topic) if node_of(i) not in monitors]


def driver_listens(node: Node, publisher: Publisher, matches: int) -> bool:
    """Whether one of the `matches` of `publisher` is a subscriber that is none of our monitors."""
    monitors = _monitors(node)
    found = node.get_subscriptions_info_by_topic(publisher.topic_name)
    doubtful = sum(i.node_name == UNKNOWN_NODE or node_of(i) in monitors for i in found)
    return doubtful < matches <= len(found)


def simulator_clock(node: Node) -> bool:
    """Whether /clock has a publisher other than the monitor of a run in lockstep."""
    found = node.get_publishers_info_by_topic(CLOCK)
    return any(i.node_name != UNKNOWN_NODE and node_of(i) not in _monitors(node) for i in found)


def topics_of_types(node: Node, types: Collection[str]) -> dict[str, str]:
    """The topics that have one of these types, each with that type."""
    return {
        topic: short_type(kind)
        for topic, kinds in sorted(node.get_topic_names_and_types())
        for kind in kinds
        if short_type(kind) in types
    }
