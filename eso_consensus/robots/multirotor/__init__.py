"""Multirotors. Each reads [x, y, z, yaw] from its flight stack, which it tells a velocity."""

from collections.abc import Sequence

import numpy as np

from ..parts import Parts
from ..robot import Body, Robot
from .design import MultirotorDesign
from .frames import Frames, origin_of
from .interface import MultirotorInterface
from .messages import MultirotorMessages
from .simulator import MultirotorSimulator

FLOOR = 0.2  # metres. A reference below it does not take the robot there
STRAY = 0.05  # metres by which it may leave its setpoint's path, beyond what a base does


class Multirotor(Robot):
    """Its output is its centre. The command is [forward, left, up], or along its pose's axes."""

    state_topic = "odom"
    state_type = "Odometry"
    command_topic = "cmd_vel"
    command_type = "Twist"
    shipped_parts = Parts(
        MultirotorDesign, MultirotorInterface, MultirotorMessages, MultirotorSimulator
    )

    @property
    def body(self) -> Body:
        home = origin_of(self.hardware)[:3]
        stretch = 1.0, 1.0, self.hardware.downwash
        return Body(reach=0.0, home=home, stretch=stretch, lead=STRAY, floor=FLOOR)

    def outputs(self, reading: Sequence[float]) -> Sequence[float]:
        return Frames([self]).to_group(np.array([reading[:3]]))[0].tolist()
