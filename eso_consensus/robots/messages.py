"""The part of a robot that turns ROS messages into numbers and back.

Message classes are imported at their first use, so only a node ever loads them.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any, TypeVar

from ..scenario.errors import ScenarioError
from ..scenario.schema import PerChannel
from .aids import AidTopic
from .robot import Robot

T = TypeVar("T")


def message_class(name: str) -> Any:
    """The class of `package/Type`, or of `package/msg/Type`."""
    package, *_, kind = name.split("/")
    try:
        return getattr(import_module(f"{package}.msg"), kind)
    except (ImportError, AttributeError):
        problem = f"there is no message type {name}. Check its name, and source its workspace."
        raise ScenarioError(problem) from None


class Messages(ABC):
    """An agent reads states and writes commands. A stand-in does the reverse."""

    # The types that the kind can use, with their packages. If empty, any `package/Type` will do.
    state_types: Mapping[str, str] = {}
    command_types: Mapping[str, str] = {}

    def __init__(self, robot: Robot, names: list[str]) -> None:
        """`names` are those of the channels."""
        self.names = names
        self.state_topic: str = robot.hardware.state_topic or robot.state_topic
        self.state_type: str = robot.hardware.state_type or robot.state_type
        self.command_type: str = robot.hardware.command_type or robot.command_type
        given = robot.hardware.command_topic or robot.command_topic
        self._topics: Sequence[str] = given if isinstance(given, PerChannel) else [given]
        self.command_topic = self._topics[0]
        self.channels: list[int] | None = None  # those that its commands hold, unless that is all

    def by_topic(self) -> "list[Messages]":
        """The messages of each command topic. Commands are written and read only through these."""
        if len(set(self._topics)) == 1:
            return [self]
        parts = []
        for topic in dict.fromkeys(self._topics):
            part = copy.copy(self)
            part.command_topic = topic
            part.channels = [index for index, own in enumerate(self._topics) if own == topic]
            part.names = [self.names[index] for index in part.channels]
            parts.append(part)
        return parts

    def own_share(self, whole: Sequence[T]) -> Sequence[T]:
        """The items for this topic, from one for each of the robot's channels."""
        return whole if self.channels is None else [whole[index] for index in self.channels]

    def merged(self, whole: Iterable[float], share: Sequence[float]) -> Sequence[float]:
        """The robot's `whole` command, with this topic's `share` of it replaced."""
        if self.channels is None:
            return share
        replaced = dict(zip(self.channels, share, strict=True))
        return [replaced.get(index, value) for index, value in enumerate(whole)]

    @property
    def label(self) -> str:
        """What to call the robot in a message to its user."""
        return ", ".join(self.names)

    @property
    def state_class(self) -> Any:
        return _listed_class(self.state_type, self.state_types)

    @property
    def command_class(self) -> Any:
        return _listed_class(self.command_type, self.command_types)

    @property
    def sensors(self) -> Sequence[str]:
        """What it reads from its state topic. No two agents may read the same."""
        return ["the robot's state"]

    @property
    def motors(self) -> Sequence[str]:
        """What it names in its commands. With no names, it needs the topic for itself."""
        return []

    @property
    def aids(self) -> list[AidTopic]:
        """The topics of its further sensors."""
        return []

    @property
    def stamps_commands(self) -> bool:
        """Whether each command must carry the time."""
        return hasattr(self.command_class, "header")

    @property
    def least_interval(self) -> float:
        """Seconds of simulated time that a simulator needs between two commands."""
        return 0.0

    @abstractmethod
    def reading(self, message: Any) -> list[float] | None:
        """What a state message says of this robot, if anything."""

    @abstractmethod
    def command(self, message: Any) -> list[float] | None:
        """What a command message tells this robot, if anything."""

    def new_state(self) -> Any:
        """A message for `write_state` to fill in, again and again."""
        return self.state_class()

    def new_command(self) -> Any:
        """A message for `write_command` to fill in, again and again."""
        return self.command_class()

    @abstractmethod
    def write_state(self, message: Any, reading: Sequence[float]) -> None: ...

    @abstractmethod
    def write_command(self, message: Any, values: Sequence[float]) -> None: ...


def _listed_class(name: str, packages: Mapping[str, str]) -> Any:
    return message_class(f"{packages[name]}/{name}" if packages else name)


def pose_in(message: Any) -> Any:
    """The `Pose` of a message that has one, with or without a covariance."""
    return getattr(message.pose, "pose", message.pose)


def yaw_of(q: Any) -> float:
    """Of a quaternion. One of all zeros is no orientation, and gives NaN."""
    ahead = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    left = 2 * (q.w * q.z + q.x * q.y)
    return math.atan2(left, ahead) if ahead or left else math.nan


def stamp_of(message: Any) -> int:
    """In nanoseconds, or 0 for a message that has none."""
    if (header := getattr(message, "header", None)) is None:
        return 0
    return header.stamp.sec * 10**9 + header.stamp.nanosec
