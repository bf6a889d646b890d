"""Quality of service, and the check that nothing published now is lost to discovery."""

import itertools
import sys
from collections.abc import Iterable

from rclpy.expand_topic_name import expand_topic_name
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.topic_endpoint_info import TopicEndpointInfo

# Publishers are reliable, so that any subscriber matches. They keep the last messages only,
# because a full KEEP_ALL history blocks.
PUBLISH = QoSProfile(depth=256)
# An old command must not be repaired late.
COMMAND = QoSProfile(depth=1)
# For a topic whose last message is kept for those who come late.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


MONITORS = "/eso_consensus/monitors"  # nothing is sent on it: its publishers are the monitors
DISABLE = "disable"  # a shared line's service, which stops the whole group
DISARM = "disarm"  # one message on it stops every hardware agent
FORGET = "forget"  # a message on it names a mobile robot that has been taken away
SETTINGS = "settings"  # on which a hardware agent keeps those that it runs on
UNKNOWN_NODE = "_NODE_NAME_UNKNOWN_"  # of an endpoint that was discovered before its node
DISCOVERY = 3.5  # seconds to look for a topic's owner before using it. Fast DDS retries after 3.
SURVEY_INTERVAL = 0.25  # seconds between looks at the graph, which are slow


def listen(lockstep: bool, depth: int = 64) -> QoSProfile:
    """Reliable in lockstep, and otherwise best-effort.

    A reliable reader holds back all that follows a lost packet until its repair, which takes
    Fast DDS up to 3 s. Best-effort also matches every driver.
    """
    policy = ReliabilityPolicy.RELIABLE if lockstep else ReliabilityPolicy.BEST_EFFORT
    return QoSProfile(depth=depth, reliability=policy)


def as_agent_sees(topic: str, home: str) -> str:
    """The full name of a topic for the agent in `home`, under this process's remappings.

    A launcher gives all nodes the same rules, but rcl expands each in the node's own namespace.
    """
    topic = expand_topic_name(topic, "agent", home)
    for flag, rule in itertools.pairwise(sys.argv):
        match, _, replacement = rule.replace("rostopic://", "").partition(":=")
        node, _, match = match.rpartition(":")
        applies = (
            flag in ("-r", "--remap") and node in ("", "agent") and match[:2] not in ("__", "//")
        )
        if applies and expand_topic_name(match, "agent", home) == topic:
            return str(expand_topic_name(replacement, "agent", home))
    return str(topic)


def node_of(info: TopicEndpointInfo) -> str:
    return f"{info.node_namespace.rstrip('/')}/{info.node_name}"


def unheard(node: Node, publisher: Publisher, listeners: Iterable[str]) -> list[str]:
    """Those of the `listeners`, by full node name, that `publisher` may not reach yet."""
    found = [
        node_of(info)
        for info in node.get_subscriptions_info_by_topic(publisher.topic_name)
        if info.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
    ]
    matched = publisher.get_subscription_count() >= len(found)
    return [name for name in listeners if not matched or name not in found]
