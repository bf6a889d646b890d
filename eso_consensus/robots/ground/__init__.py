"""Ground robots. Each reads [x, y, yaw] in its odometry frame, and its channels are x and y."""

from collections.abc import Sequence

import numpy as np

from ...plants.simulator import Member, Simulator
from ..robot import Body, Robot
from .design import GroundDesign
from .inspection import GroundInspection
from .interface import GroundInterface
from .kinematics import as_rows, in_group_frame
from .messages import GroundMessages
from .simulator import GroundSimulator


class GroundRobot(Robot):
    turns: bool  # whether its second command is a rate of turn, and not a speed to the left
    state_topic = "odom"
    state_type = "Odometry"
    command_topic = "cmd_vel"
    command_type = "Twist"
    design = GroundDesign
    interface = GroundInterface
    messages = GroundMessages
    inspection = GroundInspection

    @classmethod
    def simulator(cls, members: Sequence[Member], robots: Sequence[Robot]) -> Simulator:
        return GroundSimulator(members, robots)

    @property
    def body(self) -> Body:
        reach = self.hardware.lookahead if self.turns else 0.0
        return Body(reach, home=self.hardware.origin[:2])

    def outputs(self, reading: Sequence[float]) -> Sequence[float]:
        return self._ahead(reading, self.body.reach)

    def centre(self, reading: Sequence[float]) -> Sequence[float]:
        return self._ahead(reading, 0.0)

    def _ahead(self, reading: Sequence[float], distance: float) -> list[float]:
        with np.errstate(all="ignore"):
            centre, heading = in_group_frame(np.array([reading]), np.array([self.hardware.origin]))
            return as_rows(centre + distance * heading).tolist()


class Differential(GroundRobot):
    """Its output lies `lookahead` ahead of the axle, where it can move in any direction.

    The command is [forward, turn].
    """

    turns = True


class Holonomic(GroundRobot):
    """Its output is its centre, and the command is [forward, left]."""

    turns = False
