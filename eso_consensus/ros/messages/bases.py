"""The messages of a mobile base, and the choice between those and a joint's."""

import math
from collections.abc import Sequence
from typing import Any

from ...scenario.channels import joint_names
from ...scenario.schema import Hardware, Scenario
from .driver import Driver, Joints


class BaseDriver(Driver):
    @property
    def label(self) -> str:
        return "the base"

    def _pose(self, message: Any) -> Any:
        return message.pose.pose if self.hardware.state_type == "Odometry" else message.pose

    def _twist(self, message: Any) -> Any:
        return message.twist if self.stamps_commands else message

    def reading(self, message: Any) -> list[float]:
        """[x, y, yaw]. An orientation of all zeros is none, and gives NaN."""
        pose = self._pose(message)
        q = pose.orientation
        ahead = q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
        left = 2 * (q.w * q.z + q.x * q.y)
        return [
            pose.position.x,
            pose.position.y,
            math.atan2(left, ahead) if ahead or left else math.nan,
        ]

    def new_state(self) -> Any:
        message = self.state_class()
        message.header.frame_id = "odom"
        return message

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        pose = self._pose(message)
        pose.position.x, pose.position.y, yaw = reading
        pose.orientation.z = math.sin(yaw / 2)
        pose.orientation.w = math.cos(yaw / 2)

    def command(self, message: Any) -> list[float]:
        twist = self._twist(message)
        turns = self.hardware.interface == "differential"
        return [twist.linear.x, twist.angular.z if turns else twist.linear.y]

    def new_command(self) -> Any:
        return self.command_class()

    @property
    def stamps_commands(self) -> bool:
        return self.hardware.command_type == "TwistStamped"

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        twist = self._twist(message)
        if self.hardware.interface == "differential":
            twist.linear.x, twist.angular.z = values
        else:
            twist.linear.x, twist.linear.y = values


def driver_of(scenario: Scenario, name: str) -> Driver:
    hardware = scenario.agents[name].hardware or Hardware()
    return (BaseDriver if hardware.mobile else Driver)(
        hardware, Joints(joint_names(scenario, name))
    )
