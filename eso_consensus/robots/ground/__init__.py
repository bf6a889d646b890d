"""Ground robots. Each reads [x, y, yaw] in its odometry frame, and its channels are x and y.

A third channel is a heading, with which the formation turns.
"""

import math
from collections.abc import Sequence

from ..parts import Parts
from ..robot import Body, Robot
from .design import GroundDesign
from .interface import GroundInterface
from .kinematics import Pose
from .messages import GroundMessages
from .simulator import GroundSimulator


class GroundRobot(Robot):
    turns: bool  # whether its second command is a rate of turn, and not a speed to the left
    state_topic = "odom"
    state_type = "Odometry"
    command_topic = "cmd_vel"
    command_type = "Twist"
    shipped_parts = Parts(GroundDesign, GroundInterface, GroundMessages, GroundSimulator)

    @property
    def body(self) -> Body:
        keys = self.hardware
        oriented = len(self.channels) == 3
        lead = keys.lookahead if self.turns else 0.0
        # To hold a point ahead of it in place, a base must be free to back up and to swing round.
        reach = lead if keys.reverse and not oriented else 0.0
        return Body(reach, keys.origin[:2], lead=lead, extent=keys.radius, oriented=oriented)

    @property
    def sees_obstacles(self) -> bool:
        return bool(self.hardware.scan_topic)

    @property
    def origin(self) -> Sequence[float]:
        """Where its odometry frame lies, as far as that is known."""
        unknown = [math.nan] * 3
        return self.frame or (unknown if self.hardware.pose_topic else self.hardware.origin)

    def outputs(self, reading: Sequence[float]) -> Sequence[float]:
        return self._ahead(reading, self.body.reach)[: len(self.channels)]

    def centre(self, reading: Sequence[float]) -> Sequence[float]:
        return [*self._ahead(reading, 0.0)[:2], 0.0][: len(self.channels)]

    def _ahead(self, reading: Sequence[float], distance: float) -> list[float]:
        if not math.isfinite(sum(reading)):
            return [math.nan] * 3
        return Pose.of(self.origin).then(Pose.of(reading)).then(Pose(distance, 1)).numbers


class Differential(GroundRobot):
    """Its output lies `lookahead` ahead of the axle, where it can move in any direction.

    With a heading, or with `reverse: false`, it is the centre. The command is [forward, turn].
    """

    turns = True


class Holonomic(GroundRobot):
    """Its output is its centre, and the command is [forward, left]. A heading adds the turn."""

    turns = False
