"""A node's status on /diagnostics, as it is written and as it is read back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

TOPIC = "/diagnostics"


@dataclass(frozen=True)
class Status:
    state: str
    counts: Mapping[str, int] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)  # for people to read
    waiting_for: str = ""
    warnings: list[str] = field(default_factory=list)
    fault: str = ""  # its kind
    error: str = ""

    @property
    def problems(self) -> list[str]:
        return [self.error, *self.warnings] if self.error else self.warnings

    def write(self) -> DiagnosticStatus:
        problems = self.problems
        level = DiagnosticStatus.OK
        if problems:
            level = DiagnosticStatus.ERROR if self.error else DiagnosticStatus.WARN
        pairs = [("state", self.state), ("waiting for", self.waiting_for), ("fault", self.fault)]
        pairs += [(key, str(value)) for key, value in {**self.notes, **self.counts}.items()]
        pairs += [("problem", text) for text in problems]
        return DiagnosticStatus(
            level=level,
            message=f"{self.state}: {problems[0]}" if problems else self.state,
            values=[KeyValue(key=key, value=value) for key, value in pairs],
        )

    @classmethod
    def read(cls, status: DiagnosticStatus) -> "Status":
        texts = {pair.key: pair.value for pair in status.values}
        problems = [pair.value for pair in status.values if pair.key == "problem"]
        failed = status.level == DiagnosticStatus.ERROR and problems
        return cls(
            state=texts.get("state", ""),
            counts={key: int(text) for key, text in texts.items() if text.isdecimal()},
            waiting_for=texts.get("waiting for", ""),
            warnings=problems[1:] if failed else problems,
            fault=texts.get("fault", ""),
            error=problems[0] if failed else "",
        )


class Reporter:
    """Publishes a node's status. Each new problem also goes to the log, once."""

    _has_logged = False  # in this process

    def __init__(self, node: Node, hardware_id: str) -> None:
        self._node = node
        self._hardware_id = hardware_id
        self._publisher = node.create_publisher(DiagnosticArray, TOPIC, 10)
        self._logged: list[str] = []
        if not Reporter._has_logged:
            # rclpy's first log call inspects every module. Later, that would stall the loop.
            Reporter._has_logged = node.get_logger().info("started")

    def report(self, status: Status) -> None:
        for warning in status.warnings:
            if warning not in self._logged:
                self._node.get_logger().warning(warning)
        if status.error and status.error not in self._logged:
            self._node.get_logger().error(status.error)
        self._logged = status.problems
        written = status.write()
        written.name = self._node.get_fully_qualified_name()
        written.hardware_id = self._hardware_id
        message = DiagnosticArray(status=[written])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
