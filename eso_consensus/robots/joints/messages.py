"""The messages of ros2_control's controllers, and of other drivers of joints."""

from array import array
from collections.abc import Sequence
from typing import Any

from ..messages import Messages, message_class

# Gazebo's plugin warns whenever two trajectories reach it within one step of its physics. With a
# message for each step, any jitter does that. This is several steps, yet under a 50 Hz period.
TRAJECTORY_INTERVAL = 0.015  # seconds


class JointMessages(Messages):
    state_types = {"JointState": "sensor_msgs"}
    command_types = {
        "Float64MultiArray": "std_msgs",
        "Float64": "std_msgs",
        "JointState": "sensor_msgs",
        "JointTrajectory": "trajectory_msgs",
    }

    def __init__(self, robot: Any, names: list[str]) -> None:
        super().__init__(robot, names)
        self._quantity: str = robot.quantity

    @property
    def sensors(self) -> Sequence[str]:
        return self.names

    @property
    def motors(self) -> Sequence[str]:
        return self.names if self.command_type == "JointState" else []

    @property
    def stamps_commands(self) -> bool:
        return self.command_type == "JointState"

    @property
    def least_interval(self) -> float:
        return TRAJECTORY_INTERVAL if self.command_type == "JointTrajectory" else 0.0

    def reading(self, message: Any) -> list[float] | None:
        return self._pick(message.name, message.position)

    def command(self, message: Any) -> list[float] | None:
        if self.command_type == "JointState":
            return self._pick(message.name, getattr(message, self._quantity))
        if self.command_type == "JointTrajectory":
            points = message.points
            return self._pick(message.joint_names, points[-1].positions) if points else None
        values = [message.data] if self.command_type == "Float64" else list(message.data)
        return values if len(values) == len(self.names) else None

    def _pick(self, names: list[str], values: Sequence[float]) -> list[float] | None:
        """Our joints' values, from a message that names them in any order and among any others."""
        if names == self.names and len(values) == len(names):
            return list(values)
        try:
            return [values[names.index(name)] for name in self.names]
        except (ValueError, IndexError):
            return None

    def new_state(self) -> Any:
        return self.state_class(name=self.names)

    def new_command(self) -> Any:
        message = self.command_class()
        if self.command_type == "JointState":
            message.name = self.names
        elif self.command_type == "JointTrajectory":
            # One point, at a zero stamp and time. The controller blends towards a later point
            # from the measured pose, anew for each message, and so would hardly move.
            message.joint_names = self.names
            message.points = [message_class("trajectory_msgs/JointTrajectoryPoint")()]
        return message

    def write_state(self, message: Any, reading: Sequence[float]) -> None:
        message.position = array("d", reading)

    def write_command(self, message: Any, values: Sequence[float]) -> None:
        if self.command_type == "Float64":
            message.data = values[0]
        elif self.command_type == "Float64MultiArray":
            message.data[:] = array("d", values)
        elif self.command_type == "JointTrajectory":
            message.points[0].positions[:] = array("d", values)
        else:
            getattr(message, self._quantity)[:] = array("d", values)
