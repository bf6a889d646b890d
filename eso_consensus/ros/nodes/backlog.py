"""Keeps an agent that is short of processor time from steering by old news."""

from rclpy.subscription import Subscription

from ...agent.timebase import Timebase
from ...robots.messages import Messages
from .base import LoopNode


class Backlog:
    """A real driver does not wait, so readings that queue up would be a delay in the loop."""

    states: Subscription  # to the driver's readings

    def __init__(self, node: LoopNode, messages: Messages, timebase: Timebase) -> None:
        self.streams: list[Subscription] = []  # to the neighbours' symbols
        self._node = node
        self._messages = messages
        self._timebase = timebase

    def clear(self) -> None:
        """Handle every symbol that waits. Of a long queue of readings, handle only the newest."""
        for stream in self.streams:
            for message in self._node.take_queued(stream):
                stream.callback(message)
        queued = self._node.take_queued(self.states)
        # Other robots may share the topic, so the newest message need not be about ours.
        ours = [message for message in queued if self._messages.reading(message) is not None]
        if self._timebase.skips(len(ours)):
            queued = ours[-1:]
        for message in queued:
            self.states.callback(message)
