"""Quality of service, and the check that nothing published now is lost to discovery."""

from collections.abc import Iterable

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Publishers are reliable, so that any subscriber matches. They keep the last messages only,
# because a full KEEP_ALL history blocks.
PUBLISH = QoSProfile(depth=256)
# An old command must not be repaired late.
COMMAND = QoSProfile(depth=1)


def listen(lockstep: bool, depth: int = 64) -> QoSProfile:
    """Reliable in lockstep, and otherwise best-effort.

    A reliable reader holds back all that follows a lost packet until its repair, which takes
    Fast DDS up to 3 s. Best-effort also matches every driver.
    """
    policy = ReliabilityPolicy.RELIABLE if lockstep else ReliabilityPolicy.BEST_EFFORT
    return QoSProfile(depth=depth, reliability=policy)


def unheard(node: Node, publisher: Publisher, listeners: Iterable[str]) -> list[str]:
    """Those of the `listeners`, by full node name, that `publisher` may not reach yet."""
    found = [
        f"{info.node_namespace.rstrip('/')}/{info.node_name}"
        for info in node.get_subscriptions_info_by_topic(publisher.topic_name)
        if info.qos_profile.durability != DurabilityPolicy.TRANSIENT_LOCAL
    ]
    matched = publisher.get_subscription_count() >= len(found)
    return [name for name in listeners if not matched or name not in found]
