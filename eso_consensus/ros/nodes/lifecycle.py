"""Follows whether controllers are active. ros2_control gives them no service to ask."""

import time
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray
from lifecycle_msgs.msg import State, TransitionEvent
from rclpy.node import Node

from ...drivers.activity import ActivityLog
from ...drivers.inspection import Activity, Subscriber
from ..messages.diagnostics import TOPIC
from ..runtime.graph import node_names

PRIMARY = range(State.PRIMARY_STATE_UNCONFIGURED, State.PRIMARY_STATE_FINALIZED + 1)
DEPTH = 100  # messages that may wait: every node of the robot shares /diagnostics


class Lifecycles:
    """A controller announces each change itself. Until one comes, its manager's reports must do."""

    def __init__(self, node: Node, on_change: Callable[[], None] = lambda: None) -> None:
        self._node = node
        self._on_change = on_change
        self._log = ActivityLog(time.monotonic())
        self._followed: set[str] = set()
        self._announced: dict[str, str] = {}
        node.create_subscription(DiagnosticArray, TOPIC, self._on_diagnostics, DEPTH)

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            values = ((pair.key, pair.value) for pair in status.values)
            self._log.hear(status.name, values, time.monotonic())

    def _on_transition(self, controller: str, event: TransitionEvent) -> None:
        if event.goal_state.id in PRIMARY:
            self._announced[controller] = event.goal_state.label
            self._on_change()

    def learn(self, states: Iterable[tuple[str, str]]) -> None:
        """Take a manager's own word on its controllers."""
        self._announced.update(states)

    def forget(self, departed: Collection[str]) -> None:
        for name in departed:
            self._announced.pop(name, None)

    def with_activity(self, subscribers: Sequence[Subscriber], now: float) -> list[Subscriber]:
        nodes = node_names(self._node)
        return [replace(s, activity=self._activity(s.node, nodes, now)) for s in subscribers]

    def _activity(self, name: str, nodes: Collection[str], now: float) -> Activity:
        topic = f"{name}/transition_event"
        if name in nodes and name not in self._followed and self._node.count_publishers(topic):
            self._followed.add(name)
            callback = partial(self._on_transition, name)
            self._node.create_subscription(TransitionEvent, topic, callback, DEPTH)
        if name in self._announced:
            return Activity(frozenset([self._announced[name]]), (name,))
        return self._log.activity(name, nodes, now)
