"""Gazebo's side of the relay and of the recorder. It needs Gazebo's own Python."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from gz.transport import Node

IRREGULAR_MODULES = {"LaserScan": "laserscan"}


def gz_class(name: str) -> Any:
    """The class of a type such as gz.msgs.JointTrajectory."""
    kind = name.removeprefix("gz.msgs.")
    module = IRREGULAR_MODULES.get(kind) or re.sub("(?<=[a-z])(?=[A-Z])", "_", kind).lower()
    return getattr(import_module(f"gz.msgs.{module}_pb2"), kind)


@contextmanager
def gz_node() -> Iterator[Any]:
    """A node that ends its subscriptions, because a callback during Python's exit would crash."""
    node = Node()
    try:
        yield node
    finally:
        for topic in node.subscribed_topics():
            node.unsubscribe(topic)
