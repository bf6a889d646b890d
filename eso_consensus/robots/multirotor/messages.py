"""The messages of a multirotor's flight stack."""

import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

from ..messages import Messages, pose_in, yaw_of

VELOCITIES = {"Twist": attrgetter("linear"), "TwistStamped": attrgetter("twist.linear")}


class MultirotorMessages(Messages):
    """A command's angular velocity stays zero, so the multirotor keeps its yaw."""

    state_types = {"Odometry": "nav_msgs", "PoseStamped": "geometry_msgs"}
    command_types = dict.fromkeys(VELOCITIES, "geometry_msgs")

    @property
    def label(self) -> str:
        return "the multirotor"

    @property
    def sensors(self) -> Sequence[str]:
        return ["a multirotor's pose"]

    def reading(self, message: Any) -> list[float]:
        pose = pose_in(message)
        return [pose.position.x, pose.position.y, pose.position.z, yaw_of(pose.orientation)]

    def command(self, message: Any) -> list[float]:
        velocity = VELOCITIES[self.command_type](message)
        return [velocity.x, velocity.y, velocity.z]

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        pose = pose_in(message)
        pose.position.x, pose.position.y, pose.position.z, yaw = reading
        pose.orientation.w = math.cos(yaw / 2)
        pose.orientation.z = math.sin(yaw / 2)

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        velocity = VELOCITIES[self.command_type](message)
        velocity.x, velocity.y, velocity.z = values
