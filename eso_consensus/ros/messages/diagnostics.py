"""A node's status on /diagnostics. Each new problem also goes to the log, once."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

TOPIC = "/diagnostics"


class Reporter:
    def __init__(self, node: Node, hardware_id: str) -> None:
        self._node, self._hardware_id = node, hardware_id
        self._publisher = node.create_publisher(DiagnosticArray, TOPIC, 10)
        self._logged: list[str] = []
        # rclpy's first log call inspects every module. Later, that would stall the control loop.
        node.get_logger().info("started")

    def report(
        self, state: str, values: Mapping[str, object], warnings: list[str], error: str = ""
    ) -> None:
        for warning in warnings:
            if warning not in self._logged:
                self._node.get_logger().warning(warning)
        if error and error not in self._logged:
            self._node.get_logger().error(error)
        self._logged = problems = [error] * bool(error) + warnings
        level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
        pairs = [("state", state), *values.items(), *(("problem", text) for text in problems)]
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if error else level,
            name=self._node.get_fully_qualified_name(),
            message=f"{state}: {problems[0]}" if problems else state,
            hardware_id=self._hardware_id,
            values=[KeyValue(key=key, value=str(value)) for key, value in pairs],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
