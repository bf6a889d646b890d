"""A node's status on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ...report.status import Status

TOPIC = "/diagnostics"
SILENT = 3.0  # seconds without a report after which a node counts as gone: three of its reports


def _written(status: Status) -> DiagnosticStatus:
    problems = status.problems
    level = DiagnosticStatus.OK
    if problems:
        level = DiagnosticStatus.ERROR if status.error else DiagnosticStatus.WARN
    return DiagnosticStatus(
        level=level,
        message=f"{status.state}: {problems[0]}" if problems else status.state,
        values=[KeyValue(key=key, value=value) for key, value in status.pairs()],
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
        written = _written(status)
        written.name = self._node.get_fully_qualified_name()
        written.hardware_id = self._hardware_id
        message = DiagnosticArray(status=[written])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
