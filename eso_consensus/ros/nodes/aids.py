"""The topics of a robot's further sensors, such as a localiser's poses and a lidar's scans."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from rclpy.qos import DurabilityPolicy

from ...robots.aids import Aid, AidTopic
from ...robots.messages import message_class, stamp_of
from ..runtime.topics import LATCHED, PUBLISH, SURVEY_INTERVAL, listen
from .base import LoopNode


class AidInputs:
    """Subscribes to each topic once a publisher shows its type."""

    def __init__(
        self, node: LoopNode, topics: Iterable[AidTopic], take: Callable[[Aid], None]
    ) -> None:
        self._node = node
        self._take = take
        self._unfound = list(topics)
        self._surveyed_at = 0.0
        self._problems: dict[str, str] = {}
        self._sample_stamp = 0  # of the last reading, in nanoseconds

    @property
    def warnings(self) -> list[str]:
        return [self._problems[topic.name] for topic in self._unfound if self._problems]

    def note_sample(self, stamp: int) -> None:
        self._sample_stamp = stamp

    def look(self, now: float) -> None:
        """Call it only once readings come, as the one pose that AMCL has kept needs a reading."""
        if self._unfound and now - self._surveyed_at > SURVEY_INTERVAL:
            self._surveyed_at = now
            self._unfound = [topic for topic in self._unfound if not self._subscribe(topic)]

    def _subscribe(self, topic: AidTopic) -> bool:
        name = self._node.resolve_topic_name(topic.name)
        self._problems[topic.name] = f"nobody publishes {name}. Start it, or mend that topic's key."
        for publisher in self._node.get_publishers_info_by_topic(name):
            kind = publisher.topic_type.replace("/msg/", "/")
            if kind in topic.types:
                latched = publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                qos = LATCHED if latched else listen(False, 1)
                callback = partial(self._on_message, topic)
                self._node.create_subscription(message_class(kind), topic.name, callback, qos)
                self._node.refresh()
                return True
            self._problems[topic.name] = (
                f"{name} carries {kind}. It needs {' or '.join(topic.types)}."
            )
        return False

    def _on_message(self, topic: AidTopic, message: Any) -> None:
        """The age counts from the last reading's stamp. Without both stamps, it is 0."""
        stamp = stamp_of(message)
        age = (self._sample_stamp - stamp) / 1e9 if stamp and self._sample_stamp else 0.0
        self._take(topic.read(message)._replace(age=age))


class AidOutputs:
    """A stand-in's publishers of the same."""

    def __init__(self, node: LoopNode, topics: Iterable[AidTopic]) -> None:
        self._outlets = {}
        for topic in topics:
            kind = message_class(topic.types[0])
            self._outlets[topic.kind] = (
                topic,
                kind(),
                node.create_publisher(kind, topic.name, PUBLISH),
            )

    def publish(self, aid: Aid, now: int) -> None:
        """`now` is the stamp of the last reading, in nanoseconds."""
        topic, message, publisher = self._outlets[type(aid)]
        topic.write(message, aid)
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(max(0, now - round(aid.age * 1e9)), 10**9)
        publisher.publish(message)
