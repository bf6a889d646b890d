"""Asks the subscribers of a command topic for their parameters, without ever waiting."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rcl_interfaces.msg import ParameterType, ParameterValue
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node
from rclpy.topic_endpoint_info import TopicEndpointInfo

from ...drivers.inspection import Subscriber
from .graph import type_of
from .topics import UNKNOWN_NODE, node_of

RETRY = 1.0  # seconds. A reply is lost if the server has not yet discovered the client
AWAITED = 30  # earlier calls whose replies still count, as a busy server answers late
# Seconds for which a node must show no parameter service before it counts as having none. We learn
# its name only once it has found our process, and this gives it time to find our publisher too.
NO_SERVICE = 1.0
MUTE = 10.0  # seconds after which a node that does not serve its services counts as having none


class Query:
    """One node's parameters. It lists them first, as one unknown name empties the whole answer."""

    def __init__(
        self, node: Node, info: TopicEndpointInfo, names: Sequence[str], now: float
    ) -> None:
        self.answer: dict[str, Any] | None = None
        self._node = node
        self._info = info
        self._names = list(names)
        self._started = now
        self._clients: dict[str, Any] = {}  # by service
        self._client: Any = None  # the one in use
        self._request: Any = None
        self._calls: list[Any] = []
        self._called_at = -math.inf

    def advance(self, now: float, patience: float) -> None:
        """After `patience` seconds, a node that has not replied counts as having no parameters."""
        if self.answer is not None:
            return
        nameless = self._info.node_name == UNKNOWN_NODE
        if self._client is None and not nameless and self._has_services():
            self._prepare("list_parameters", ListParameters, ListParameters.Request())
        if reply := next((call.result() for call in self._calls if call.done()), None):
            self._take(reply)
        elif now - self._started > (patience if self._client or nameless else NO_SERVICE):
            self._finish({})
        if self._client and now - self._called_at > RETRY and self._client.service_is_ready():
            self._calls = [*self._calls[-AWAITED:], self._client.call_async(self._request)]
            self._called_at = now

    def _has_services(self) -> bool:
        name = self._info.node_name
        try:
            found = self._node.get_service_names_and_types_by_node(name, self._info.node_namespace)
        except RuntimeError:  # it has just gone, or is a DDS program with no node
            return False
        return f"{node_of(self._info)}/get_parameters" in dict(found)

    def _prepare(self, service: str, kind: Any, request: Any) -> None:
        """Under a Discovery Server, a client that is made as another goes may never be answered."""
        if service not in self._clients:
            name = f"{node_of(self._info)}/{service}"
            self._clients[service] = self._node.create_client(kind, name)
        self._client = self._clients[service]
        self._calls = []
        self._request = request
        self._called_at = -math.inf

    def _take(self, reply: Any) -> None:
        if isinstance(reply, ListParameters.Response):
            self._names = [name for name in self._names if name in reply.result.names]
            self._prepare("get_parameters", GetParameters, GetParameters.Request(names=self._names))
        elif len(reply.values) == len(self._names):
            self._finish(dict(zip(self._names, map(_plain, reply.values), strict=True)))
        else:  # a parameter has gone in between
            self._prepare("list_parameters", ListParameters, ListParameters.Request())

    def _finish(self, answer: dict[str, Any]) -> None:
        self.answer = answer
        self.close()

    def close(self) -> None:
        while self._clients:
            self._node.destroy_client(self._clients.popitem()[1])
        self._client = None
        self._calls = []


def _plain(value: ParameterValue) -> Any:
    """Humble's rclpy has no public function for this. Other types are of no use to us."""
    return {
        ParameterType.PARAMETER_BOOL: value.bool_value,
        ParameterType.PARAMETER_INTEGER: float(value.integer_value),
        ParameterType.PARAMETER_DOUBLE: value.double_value,
        ParameterType.PARAMETER_STRING: value.string_value,
        ParameterType.PARAMETER_STRING_ARRAY: list(value.string_array_value),
    }.get(value.type)


class Queries:
    """A query for each subscriber of one topic. A driver that restarts is asked again."""

    def __init__(self, node: Node, topic: str, names: Sequence[str]) -> None:
        self._node = node
        self._topic = topic
        self._names = ["use_sim_time", *names]
        self._queries: dict[str, Query] = {}
        self._endpoints: dict[str, set[bytes]] = {}
        self.departed: list[str] = []  # the nodes that the last update saw go or restart

    def update(self, found: Sequence[TopicEndpointInfo], now: float) -> list[Subscriber]:
        """What is known by now of the subscribers that were `found`."""
        endpoints = defaultdict(set)
        for info in found:
            endpoints[node_of(info)].add(bytes(info.endpoint_gid))
        # A killed driver stays in the graph for a while, under the same name as its successor.
        restarted = [n for n, old in self._endpoints.items() if endpoints.get(n, set()) - old]
        self.departed = restarted + [name for name in self._endpoints if name not in endpoints]
        self._endpoints = dict(endpoints)
        for name in self.departed:
            self._queries.pop(name).close()
        subscribers = {}
        for info in found:
            name = node_of(info)
            if name not in self._queries:
                self._queries[name] = Query(self._node, info, self._names, now)
            query = self._queries[name]
            # A controller takes commands under its own name, and must answer however late.
            query.advance(now, math.inf if self._topic.startswith(f"{name}/") else MUTE)
            kind = type_of(info)
            subscribers[name, kind] = Subscriber(name, self._topic, kind, query.answer)
        return [subscribers[key] for key in sorted(subscribers)]
