"""The messages that a driver sends and takes, to and from plain numbers."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState

from ...scenario.schema import Hardware

# Each is imported only when it is used, as every package costs a node memory.
PACKAGES = {
    "Float64MultiArray": "std_msgs",
    "Float64": "std_msgs",
    "JointState": "sensor_msgs",
    "JointTrajectory": "trajectory_msgs",
    "Odometry": "nav_msgs",
    **dict.fromkeys(("PoseStamped", "Twist", "TwistStamped"), "geometry_msgs"),
}


def message_class(name: str, package: str = "") -> Any:
    return getattr(import_module(f"{package or PACKAGES[name]}.msg"), name)


class Joints:
    """Finds some joints in messages that name them in any order, among any others."""

    def __init__(self, names: list[str]) -> None:
        self.names = names

    def pick(self, names: list[str], values: Sequence[float]) -> list[float] | None:
        """None unless the message holds them all."""
        if names == self.names and len(values) == len(names):
            return list(values)
        try:
            return [values[names.index(name)] for name in self.names]
        except (ValueError, IndexError):
            return None


@dataclass(frozen=True)
class Driver:
    """One agent's driver. A simulated plant is one with the default topics."""

    hardware: Hardware
    joints: Joints

    @property
    def label(self) -> str:
        return ", ".join(self.joints.names)

    @property
    def state_class(self) -> Any:
        return message_class(self.hardware.state_type)

    @property
    def command_class(self) -> Any:
        return message_class(self.hardware.command_type)

    def reading(self, message: Any) -> list[float] | None:
        """What a state message says of this machine, if anything."""
        return self.joints.pick(message.name, message.position)

    def new_state(self) -> Any:
        return JointState(name=self.joints.names)

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        message.position = array("d", reading)

    def command(self, message: Any) -> list[float] | None:
        """What a command message tells this machine, if anything."""
        kind = self.hardware.command_type
        if kind == "JointState":
            return self.joints.pick(message.name, getattr(message, self.hardware.interface))
        if kind == "JointTrajectory":
            points = message.points
            return self.joints.pick(message.joint_names, points[-1].positions) if points else None
        values = [message.data] if kind == "Float64" else list(message.data)
        return values if len(values) == len(self.joints.names) else None

    def new_command(self) -> Any:
        """A message for `write_command` to fill in, again and again."""
        message = self.command_class()
        if self.hardware.command_type == "JointState":
            message.name = self.joints.names
        elif self.hardware.command_type == "JointTrajectory":
            # One point, at a zero stamp and time. The controller blends towards a later point
            # from the measured pose, anew for each message, and so would hardly move.
            message.joint_names = self.joints.names
            message.points = [message_class("JointTrajectoryPoint", "trajectory_msgs")()]
        return message

    @property
    def stamps_commands(self) -> bool:
        return self.hardware.command_type == "JointState"

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        kind = self.hardware.command_type
        if kind == "Float64":
            message.data = values[0]
        elif kind == "Float64MultiArray":
            message.data[:] = array("d", values)
        elif kind == "JointTrajectory":
            message.points[0].positions[:] = array("d", values)
        else:
            getattr(message, self.hardware.interface)[:] = array("d", values)


def nanoseconds(stamp: Time) -> int:
    return stamp.sec * 10**9 + stamp.nanosec
