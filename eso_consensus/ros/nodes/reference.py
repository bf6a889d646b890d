"""How the reference reaches a pinned agent, and outlives it.

The agent tells its reference whenever that changes or moves. Its monitor and its guard keep the
last one for whoever asks, so that an agent that restarts takes it up.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from std_msgs.msg import Float64MultiArray

from ...agent.agent import Agent
from ...robots.messages import message_class, yaw_of
from ..messages.group import GroupMessages
from ..runtime.topics import LATCHED
from .base import LoopNode

# Each of these topics holds the values, and then their velocities.
TOLD = "reference/current"
KEPT = "reference/kept"
GRACE = 1.0  # seconds after engaging in which a kept reference is awaited


def hear_reference(
    node: LoopNode,
    take: Callable[[Sequence[float]], None],
    present: Callable[[], Sequence[float]],
    refuse: Callable[[str], None],
) -> None:
    """Listen to each topic on which an operator may give a reference.

    `present` gives the one that holds, and `refuse` takes the reason for which a goal does not.
    """
    group = GroupMessages(node.scenario)
    channels = node.scenario.channels or ()
    frame = node.scenario.frame

    def on_goal(goal: Any) -> None:
        if goal.header.frame_id.lstrip("/") not in ("", frame.lstrip("/")):
            refuse(
                f"a goal in the frame {goal.header.frame_id[:80]!r} was refused, as the group's is "
                f"{frame!r}. Give goals in that, as with RViz's Fixed Frame, or set the key frame."
            )
            return
        position = goal.pose.position
        known = {"x": position.x, "y": position.y, "z": position.z}
        known["heading"] = yaw_of(goal.pose.orientation)
        if position.z == 0 and "z" in channels:  # RViz's goals lie on the floor
            known["z"] = present()[channels.index("z")]
        take([known[channel] for channel in channels])

    topic = node.in_group("reference")
    node.create_subscription(group.reference_class, topic, lambda m: take(group.values(m)), 10)
    if channels and {*channels} <= {"x", "y", "z", "heading"}:
        topic = node.in_group("goal_pose")
        node.create_subscription(message_class("geometry_msgs/PoseStamped"), topic, on_goal, 10)


class ReferenceInput:
    def __init__(self, node: LoopNode, agent: Agent) -> None:
        self._node = node
        self._agent = agent
        self._told = agent.reference
        self._fresh = False
        self._since = math.inf
        self.refusal = ""  # of the last goal
        hear_reference(node, self._take, lambda: agent.reference[0], self._refuse)
        node.create_subscription(Float64MultiArray, node.in_group(KEPT), self._on_kept, LATCHED)
        self._publisher = node.create_publisher(Float64MultiArray, node.in_group(TOLD), LATCHED)

    def _on_kept(self, message: Float64MultiArray) -> None:
        if not self._fresh:
            half = len(message.data) // 2
            self._take(message.data[:half], message.data[half:])

    def _refuse(self, reason: str) -> None:
        self.refusal = reason

    def _take(self, value: Any, velocity: Any = 0.0) -> None:
        try:
            self._agent.set_reference(value, velocity)
            self._fresh = True
            self.refusal = ""
        except ValueError as error:
            self._node.get_logger().warning(f"ignored: {error}", throttle_duration_sec=5)

    def tell(self, now: float) -> None:
        """A file's own moving reference waits a little, so that it replaces no kept one."""
        if self._agent.state == "engaged":
            self._since = min(self._since, now)
        settled = self._fresh or now - self._since > GRACE
        if settled and (reference := self._agent.reference) != self._told:
            self._told = reference
            self._fresh = True
            self._publisher.publish(Float64MultiArray(data=[*reference[0], *reference[1]]))


def keep_reference(node: LoopNode, hear: Callable[[Sequence[float]], None] | None = None) -> None:
    publisher = node.create_publisher(Float64MultiArray, node.in_group(KEPT), LATCHED)

    def keep(message: Float64MultiArray) -> None:
        publisher.publish(message)
        if hear:
            hear(message.data[: len(message.data) // 2])

    node.create_subscription(Float64MultiArray, node.in_group(TOLD), keep, LATCHED)
