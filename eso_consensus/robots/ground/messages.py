"""The messages of a mobile base."""

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..aids import AidTopic, Fix, Sweep
from ..messages import Messages, pose_in, yaw_of

POSE_TYPES = "geometry_msgs/PoseWithCovarianceStamped", "geometry_msgs/PoseStamped"
SCAN_TYPE = "sensor_msgs/LaserScan"


class GroundMessages(Messages):
    state_types = {"Odometry": "nav_msgs", "PoseStamped": "geometry_msgs"}
    command_types = {"Twist": "geometry_msgs", "TwistStamped": "geometry_msgs"}

    def __init__(self, robot: Any, names: list[str]) -> None:
        super().__init__(robot, names)
        self._turns: bool = robot.turns
        self._keys = robot.hardware

    @property
    def aids(self) -> list[AidTopic]:
        topics = [
            AidTopic(self._keys.pose_topic, POSE_TYPES, Fix, _read_fix, _write_fix),
            AidTopic(self._keys.scan_topic, [SCAN_TYPE], Sweep, _read_sweep, _write_sweep),
        ]
        return [topic for topic in topics if topic.name]

    @property
    def label(self) -> str:
        return "the base"

    @property
    def sensors(self) -> Sequence[str]:
        return ["a base's pose"]

    def reading(self, message: Any) -> list[float]:
        return _read_pose(message)

    def command(self, message: Any) -> list[float]:
        twist = self._twist(message)
        if self._turns:
            return [twist.linear.x, twist.angular.z, 0.0][: len(self.names)]
        return [twist.linear.x, twist.linear.y, twist.angular.z][: len(self.names)]

    def new_state(self) -> Any:
        message = self.state_class()
        message.header.frame_id = "odom"
        return message

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        _write_pose(message, reading)

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        twist = self._twist(message)
        if self._turns:
            twist.linear.x, twist.angular.z = values[:2]
        elif len(values) == 3:
            twist.linear.x, twist.linear.y, twist.angular.z = values
        else:
            twist.linear.x, twist.linear.y = values

    def _twist(self, message: Any) -> Any:
        return message.twist if self.command_type == "TwistStamped" else message


def _read_pose(message: Any) -> list[float]:
    """[x, y, yaw]."""
    pose = pose_in(message)
    return [pose.position.x, pose.position.y, yaw_of(pose.orientation)]


def _write_pose(message: Any, numbers: Sequence[float]) -> None:
    pose = pose_in(message)
    pose.position.x, pose.position.y, yaw = numbers
    pose.orientation.z = math.sin(yaw / 2)
    pose.orientation.w = math.cos(yaw / 2)


def _read_fix(message: Any) -> Fix:
    return Fix(_read_pose(message))


def _write_fix(message: Any, fix: Fix) -> None:
    _write_pose(message, fix.pose)


def _read_sweep(message: Any) -> Sweep:
    ranges = np.array(message.ranges, float)
    bearings = message.angle_min + message.angle_increment * np.arange(len(ranges))
    return Sweep(bearings, ranges, message.range_min, message.range_max)


def _write_sweep(message: Any, sweep: Sweep) -> None:
    message.angle_min = float(sweep.bearings[0])
    message.angle_max = float(sweep.bearings[-1])
    message.angle_increment = float(np.ptp(sweep.bearings[:2]))
    message.range_min = sweep.shortest
    message.range_max = sweep.longest
    message.ranges = array("f", sweep.ranges)
