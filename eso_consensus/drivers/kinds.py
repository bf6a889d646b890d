"""Which inspection each kind of robot gets."""

from ..robots.ground import GroundRobot
from ..robots.joints import Joints
from ..robots.kinds import messages_of, robot_of
from ..robots.multirotor import Multirotor
from ..robots.robot import Robot
from ..scenario.channels import split
from ..scenario.resolved import Scenario
from .arms import JointInspection
from .bases import GroundInspection
from .inspection import Inspection
from .multirotors import MultirotorInspection

INSPECTIONS: dict[type[Robot], type[Inspection]] = {
    Joints: JointInspection,
    GroundRobot: GroundInspection,
    Multirotor: MultirotorInspection,
    Robot: Inspection,  # a user's own kind
}


def inspection_of(scenario: Scenario, name: str) -> Inspection:
    robot = robot_of(scenario, name)
    inspection = next(found for kind, found in INSPECTIONS.items() if isinstance(robot, kind))
    return inspection(robot, messages_of(scenario, name), split(scenario, name))
