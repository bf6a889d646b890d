"""Gives running agents a path, and hears how far they have come."""

from functools import partial

from rclpy.duration import Duration
from std_msgs.msg import Float64MultiArray

from ...scenario.path_table import PathTable
from ...stop import StopFlag
from ..messages.paths import MOVE, TRACKING, Report, move_message
from .remote import LOOK, PATIENCE, Remote


class Mover(Remote):
    def __init__(self, names: list[str], namespace: str, stop: StopFlag) -> None:
        super().__init__(names, namespace, stop)
        self.reports: dict[str, Report] = {}
        self._orders = self._node.create_publisher(Float64MultiArray, self._topic(MOVE), 2)
        for name in names:
            topic = self._topic(name, TRACKING)
            self._node.create_subscription(Float64MultiArray, topic, partial(self._hear, name), 1)

    def __enter__(self) -> "Mover":
        return self

    def _hear(self, name: str, message: Float64MultiArray) -> None:
        self.reports[name] = Report.read(message)

    def is_heard(self) -> bool:
        """Wait until a path, and so also a stop, would reach every agent."""

        def connected() -> bool:
            return min(self._orders.get_subscription_count(), len(self.reports)) >= len(self.names)

        self.wait_until(connected, PATIENCE)
        return connected()

    def send(self, table: PathTable, pace: float) -> None:
        self._orders.publish(move_message(table, pace))

    def pause(self) -> None:
        self._orders.publish(Float64MultiArray())
        self._orders.wait_for_all_acked(Duration(seconds=LOOK))
