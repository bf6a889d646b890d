"""Runs nodes' callbacks. This is the only module that uses rclpy's private wait set.

The stock executor rebuilds its wait set and makes a task for each message, which costs more
than an agent's arithmetic. It remains as the fallback, and it answers all services.
"""

import os
import time
from collections.abc import Iterator, Sequence
from typing import Any, cast

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock

STOCK = "ESO_CONSENSUS_STOCK_EXECUTOR"
MOST_AT_ONCE = 5000
CAN_WAIT = "can_wait"  # marks a subscription that is served with the parameters, and wakes no node
WAIT_SET_METHODS = (
    "clear_entities",
    "add_subscription",
    "add_service",
    "add_client",
    "get_ready_entities",
)


class StockSpinner:
    def __init__(self, nodes: Sequence[Node]) -> None:
        self._executor = SingleThreadedExecutor(context=nodes[0].context)
        for node in nodes:
            self._executor.add_node(node)

    def wait(self, timeout: float) -> None:
        """Handle what arrives first, or return after `timeout` seconds."""
        self._executor.spin_once(timeout)

    def serve(self, parameters: bool = True) -> None:
        """Handle service calls and replies, if `wait` does not. Calls for `parameters` can wait."""

    def refresh(self) -> None:
        """Take up new subscriptions and clients, if `wait` does not."""

    def collect(self, timeout: float) -> None:
        """Like `wait`, for a node that need not wake for each message."""
        self.wait(timeout)

    def take_queued(self, subscription: Subscription) -> list[Any]:
        """The messages that wait, oldest first. The stock executor gives none up."""
        return []

    def close(self) -> None:
        """Left to the garbage collector, an executor can print a traceback at exit."""
        self._executor.shutdown()


class WaitSetSpinner(StockSpinner):
    def __init__(self, nodes: Sequence[Node]) -> None:
        from rclpy.impl.implementation_singleton import rclpy_implementation

        self._new = rclpy_implementation.WaitSet
        self._nodes = nodes
        self._context = cast(Any, nodes[0].context.handle)
        services = [service for node in nodes for service in node.services]
        self._services = [service.handle for service in services]
        self._urgent = [s.handle for s in services if "Parameter" not in str(s.srv_type)]
        self._clients: list[Any] = []
        self._calls = self._wait_set_for_calls()
        self._listeners: dict[int, tuple[Any, Any, bool, Any]] = {}  # by the handle's address
        self._messages: Any = None
        # A simulator tells the time at every step, often 1000 times a second. That wakes no node:
        # the newest is taken just before whatever else does.
        subscriptions: list[Any] = [s for node in nodes for s in node.subscriptions]
        self._clocks = [s for s in subscriptions if s.msg_type is Clock]
        self._patient = [s for s in subscriptions if getattr(s, CAN_WAIT, False)]
        for method in WAIT_SET_METHODS:
            getattr(self._calls, method)
        for subscription in nodes[0].subscriptions:
            getattr(subscription.handle, "take_message")  # noqa: B009
        self.refresh()
        super().__init__(nodes)

    def _wait_set_for_calls(self) -> Any:
        services = max(1, len(self._services))
        return self._new(0, 0, 0, len(self._clients), services, 0, self._context)

    def refresh(self) -> None:
        clients = [client.handle for node in self._nodes for client in node.clients]
        if clients != self._clients:
            self._clients = clients
            self._calls = self._wait_set_for_calls()
        found = {
            s.handle.pointer: (s.handle, s.msg_type, s.raw, s.callback)
            for node in self._nodes
            for s in node.subscriptions
            if s not in self._clocks and s not in self._patient
        }
        if found != self._listeners:
            self._listeners = found
            self._messages = self._new(len(found), 0, 0, 0, 0, 0, self._context)

    def wait(self, timeout: float) -> None:
        if self._messages is None:  # nothing is subscribed yet
            time.sleep(timeout)
            self._take_clocks()
        # Nodes that share a process answer each other, and must be done before their tasks run.
        elif self._handle(timeout) and len(self._nodes) > 1:
            self._handle(0.0)

    def _handle(self, timeout: float) -> bool:
        messages = self._messages
        messages.clear_entities()
        for handle, _, _, _ in self._listeners.values():
            messages.add_subscription(handle)
        messages.wait(int(timeout * 1e9))
        self._take_clocks()
        for address in (ready := messages.get_ready_entities("subscription")):
            handle, kind, raw, callback = self._listeners[address]
            if taken := handle.take_message(kind, raw):
                callback(taken[0])
        return bool(ready)

    def _take_clocks(self) -> None:
        for subscription in self._clocks:
            if taken := subscription.handle.take_message(Clock, False):
                subscription.callback(taken[0])

    def serve(self, parameters: bool = True) -> None:
        for subscription in self._patient if parameters else ():
            for message in self.take_queued(subscription):
                subscription.callback(message)
        services = self._services if parameters else self._urgent
        for _ in range(100 if services or self._clients else 0):
            self._calls.clear_entities()
            for handle in services:
                self._calls.add_service(handle)
            for handle in self._clients:
                self._calls.add_client(handle)
            self._calls.wait(0)
            if not any(map(self._calls.get_ready_entities, ("service", "client"))):
                return
            super().wait(0)

    def collect(self, timeout: float) -> None:
        time.sleep(timeout)
        self._take_clocks()
        for handle, kind, _, callback in self._listeners.values():
            for message in _queued(handle, kind):
                callback(message)

    def take_queued(self, subscription: Subscription) -> list[Any]:
        return list(_queued(subscription.handle, subscription.msg_type))


def _queued(handle: Any, kind: Any) -> Iterator[Any]:
    for _ in range(MOST_AT_ONCE):
        if not (taken := handle.take_message(kind, False)):
            return
        yield taken[0]


def make_spinner(nodes: Sequence[Node]) -> StockSpinner:
    if not os.environ.get(STOCK):
        try:
            return WaitSetSpinner(nodes)
        except (ImportError, AttributeError, TypeError) as error:
            nodes[0].get_logger().warning(f"using the slower stock executor: {error}")
    return StockSpinner(nodes)
