"""Of two agents or guards of one robot on different hosts, the younger sends nothing and ends.

Each tells its age, which needs no common clock. One that has died still shows in the graph for
20 s, but tells nothing.
"""

import time

from std_msgs.msg import Float64

from ..runtime.claim import second_run
from ..runtime.spin import CAN_WAIT
from ..runtime.topics import listen
from .base import LoopNode

INTERVAL = 0.25  # seconds between two messages
HEARING = 1.0  # seconds for a namesake to tell its age, once it shows
YOUNG = 10.0  # seconds, after which a namesake that shows is the younger one
OLDER = 0.1  # seconds by which another must be older, as no message is that late


class Seniority:
    def __init__(self, node: LoopNode, name: str) -> None:
        role = node.get_name()
        self.error = second_run(role, name, ", on another host")
        self._born = time.monotonic()
        self._told_at = self._born - INTERVAL
        self._namesakes = 0
        self._heard_out_at = self._born
        self.displaced = False
        self._publisher = node.create_publisher(Float64, f"{role}_age", 1)
        ages = node.create_subscription(Float64, f"{role}_age", self._on_age, listen(False, 4))
        setattr(ages, CAN_WAIT, True)  # each subscription in the wait set costs every sample

    def _on_age(self, message: Float64) -> None:
        self.displaced = self.displaced or message.data > time.monotonic() - self._born + OLDER

    def is_sure(self, now: float, driving: bool) -> bool:
        """Whether no older namesake can be at work."""
        if now - self._told_at >= INTERVAL:
            self._told_at = now
            self._publisher.publish(Float64(data=now - self._born))
        namesakes = self._publisher.get_subscription_count() - 1
        if namesakes > self._namesakes and not driving and now - self._born < YOUNG:
            self._heard_out_at = now + HEARING
        self._namesakes = namesakes
        return now >= self._heard_out_at and not self.displaced
