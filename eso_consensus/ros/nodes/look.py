"""The node of `eso-consensus init`. It listens and asks, and publishes no command."""

import os
import posixpath
import time
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from ...drivers.inspection import Subscriber
from ...drivers.kinds import INSPECTIONS
from ...drivers.recognition.bases import AID_TYPES
from ...drivers.recognition.scene import Scene, Stream
from ...robots.kinds import KINDS
from ...robots.messages import message_class
from ...robots.parts import parts_of
from ...stop import StopFlag
from ..runtime import graph
from ..runtime.context import destroy
from ..runtime.query import Queries
from ..runtime.spin import make_spinner
from ..runtime.topics import DISCOVERY, LATCHED, SURVEY_INTERVAL, listen
from .inspector import OUR_SENDERS
from .lifecycle import Lifecycles
from .managers import Managers

PATIENCE = 20.0  # seconds
ENOUGH_SAMPLES = 500  # of each topic, which is plenty for a rate and a noise
MESSAGES = [parts_of(kind).messages for kind in KINDS.values()]
STATE_TYPES = {f"{home}/{name}" for kind in MESSAGES for name, home in kind.state_types.items()}
COMMAND_TYPES = {f"{home}/{name}" for kind in MESSAGES for name, home in kind.command_types.items()}
PARAMETERS = sorted({name for kind in INSPECTIONS.values() for name in kind.parameters})


class LookNode(Node):
    def __init__(self, namespace: str) -> None:
        super().__init__(f"init_{os.getpid()}", start_parameter_services=False)
        self._prefix = posixpath.join("/", namespace, "")
        self._lifecycles = Lifecycles(self)
        self._managers = Managers(self)
        self._queries: dict[str, Queries] = {}
        self._streams: dict[str, tuple[str, list[Any], list[float]]] = {}
        self._descriptions: dict[str, str] = {}

    def _topics(self, types: set[str]) -> dict[str, str]:
        found = graph.topics_of_types(self, types)
        return {topic: kind for topic, kind in found.items() if topic.startswith(self._prefix)}

    def _on_state(self, topic: str, message: Any) -> None:
        _, messages, arrivals = self._streams[topic]
        if len(messages) < ENOUGH_SAMPLES:
            messages.append(message)
            arrivals.append(time.monotonic())

    def _on_description(self, topic: str, message: String) -> None:
        self._descriptions[topic] = message.data

    def survey(self, now: float) -> Scene:
        """Listen to whatever is new, and return what is known by now."""
        for topic, kind in self._topics(STATE_TYPES).items():
            if topic not in self._streams and self.count_publishers(topic):
                self._streams[topic] = kind, [], []
                callback = partial(self._on_state, topic)
                self.create_subscription(message_class(kind), topic, callback, listen(False))
        for topic in graph.topics_of_types(self, {"std_msgs/String"}):
            if topic.endswith("/robot_description") and topic not in self._descriptions:
                self._descriptions[topic] = ""
                self.create_subscription(
                    String, topic, partial(self._on_description, topic), LATCHED
                )
        self._lifecycles.learn(self._managers.states())
        aids = {t: kind for t, kind in self._topics(AID_TYPES).items() if self.count_publishers(t)}
        return Scene(
            self._lifecycles.with_activity(self._subscribers(now), now),
            {topic: Stream(*stream) for topic, stream in self._streams.items()},
            dict(self._descriptions),
            graph.simulator_clock(self),
            aids,
        )

    def _subscribers(self, now: float) -> list[Subscriber]:
        subscribers = []
        for topic in self._topics(COMMAND_TYPES - STATE_TYPES):
            if topic not in self._queries:
                self._queries[topic] = Queries(self, topic, PARAMETERS)
            found = [i for i in graph.subscribers(self, topic) if i.node_name not in OUR_SENDERS]
            subscribers += self._queries[topic].update(found, now)
        return subscribers


def look(namespace: str, stop: StopFlag) -> Scene:
    """Watch until all have answered, and nothing new has shown for as long as discovery takes."""
    node = LookNode(namespace)
    spinner = make_spinner([node])
    started = changed_at = time.monotonic()
    seen: set[str] = set()
    try:
        while True:
            now = time.monotonic()
            scene = node.survey(now)
            spinner.refresh()
            topics = {*scene.streams, *(found.topic for found in scene.subscribers)}
            if topics - seen:
                seen |= topics
                changed_at = now
            answered = all(found.parameters is not None for found in scene.subscribers)
            if stop or now - started > PATIENCE or (answered and now - changed_at > DISCOVERY):
                return scene
            while time.monotonic() < now + SURVEY_INTERVAL:
                spinner.wait(0.02)
            spinner.serve()
    finally:
        spinner.close()
        destroy(node)
