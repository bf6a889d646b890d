"""The topics of a robot's further sensors, such as a localiser's poses and a lidar's scans."""

import posixpath
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy
from std_msgs.msg import String

from ...drivers.inspection import Check
from ...drivers.mounting import mounted, mounting, mounting_check
from ...robots.aids import Aid, AidTopic, Sweep
from ...robots.messages import message_class, stamp_of
from ..runtime.topics import LATCHED, PUBLISH, SURVEY_INTERVAL, listen
from .base import LoopNode

STAND_IN_FRAME = "stand_in_lidar"


class AidInputs:
    """Subscribes to each topic once a publisher shows its type."""

    def __init__(
        self, node: LoopNode, topics: Iterable[AidTopic], keys: Any, take: Callable[[Aid], None]
    ) -> None:
        """`keys` are the robot's `hardware`."""
        self._node = node
        self._keys = keys
        self._take = take
        self._unfound = list(topics)
        self._surveyed_at = 0.0
        self._problems: dict[str, str] = {}
        self._wrong_frame = ""
        self._last_sample: Any = None
        self._description_topics: list[str] = []
        self._description = ""
        self._mounts: dict[str, np.ndarray | None] = {}  # by a scan's frame
        self.checks: list[Check] = []
        for topic in (topic for topic in self._unfound if topic.kind is Sweep):
            homes = node.get_namespace(), posixpath.dirname(node.resolve_topic_name(topic.name))
            self._description_topics = [posixpath.join(h, "robot_description") for h in {*homes}]
        for name in self._description_topics:
            node.create_subscription(String, name, self._on_description, LATCHED)

    @property
    def warnings(self) -> list[str]:
        found = [self._problems[topic.name] for topic in self._unfound if self._problems]
        return found + [self._wrong_frame] * bool(self._wrong_frame)

    def note_sample(self, message: Any) -> None:
        self._last_sample = message

    def _on_description(self, message: String) -> None:
        self._description = message.data
        self._mounts.clear()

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
        sample_stamp = stamp_of(self._last_sample)
        age = (sample_stamp - stamp) / 1e9 if stamp and sample_stamp else 0.0
        aid = topic.read(message)._replace(age=age)
        frame = message.header.frame_id.lstrip("/")
        if isinstance(aid, Sweep):
            self._take_sweep(aid._replace(shows_robots=frame != STAND_IN_FRAME), frame)
        elif frame in ("", (own := self._node.scenario.frame).lstrip("/")):
            self._wrong_frame = ""
            self._take(aid)
        else:
            self._wrong_frame = (
                f"a pose in the frame {frame[:80]!r} was refused, as the group's is {own!r}. "
                "If that is the group's frame, set the key frame."
            )

    def _take_sweep(self, sweep: Sweep, frame: str) -> None:
        """It waits for a description that is on its way."""
        if not self._description and any(
            map(self._node.count_publishers, self._description_topics)
        ):
            return
        if frame not in self._mounts:
            base = getattr(self._last_sample, "child_frame_id", "").lstrip("/")
            self._mounts = {frame: mounting(self._description, frame, base)}
        if (mount := self._mounts[frame]) is not None:
            self.checks = [mounting_check(mount, self._keys)]
            sweep = mounted(sweep, mount)
        self._take(sweep)


class AidOutputs:
    """A stand-in's publishers of the same."""

    def __init__(self, node: LoopNode, topics: Iterable[AidTopic]) -> None:
        self._outlets = {}
        self._frame = node.scenario.frame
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
        message.header.frame_id = STAND_IN_FRAME if isinstance(aid, Sweep) else self._frame
        stamp = message.header.stamp
        stamp.sec, stamp.nanosec = divmod(max(0, now - round(aid.age * 1e9)), 10**9)
        publisher.publish(message)
