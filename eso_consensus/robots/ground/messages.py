"""The messages of a mobile base."""

import math
from collections.abc import Sequence
from typing import Any

from ..messages import Messages


class GroundMessages(Messages):
    state_types = {"Odometry": "nav_msgs", "PoseStamped": "geometry_msgs"}
    command_types = {"Twist": "geometry_msgs", "TwistStamped": "geometry_msgs"}

    def __init__(self, robot: Any, names: list[str]) -> None:
        super().__init__(robot, names)
        self._turns: bool = robot.turns

    @property
    def label(self) -> str:
        return "the base"

    @property
    def sensors(self) -> Sequence[str]:
        return ["a base's pose"]

    def reading(self, message: Any) -> list[float]:
        """[x, y, yaw]. An orientation of all zeros is none, and gives NaN."""
        pose = self._pose(message)
        q = pose.orientation
        ahead = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        left = 2 * (q.w * q.z + q.x * q.y)
        yaw = math.atan2(left, ahead) if ahead or left else math.nan
        return [pose.position.x, pose.position.y, yaw]

    def command(self, message: Any) -> list[float]:
        twist = self._twist(message)
        return [twist.linear.x, twist.angular.z if self._turns else twist.linear.y]

    def new_state(self) -> Any:
        message = self.state_class()
        message.header.frame_id = "odom"
        return message

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        pose = self._pose(message)
        pose.position.x, pose.position.y, yaw = reading
        pose.orientation.z = math.sin(yaw / 2)
        pose.orientation.w = math.cos(yaw / 2)

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        twist = self._twist(message)
        if self._turns:
            twist.linear.x, twist.angular.z = values
        else:
            twist.linear.x, twist.linear.y = values

    def _pose(self, message: Any) -> Any:
        return message.pose.pose if self.state_type == "Odometry" else message.pose

    def _twist(self, message: Any) -> Any:
        return message.twist if self.command_type == "TwistStamped" else message
