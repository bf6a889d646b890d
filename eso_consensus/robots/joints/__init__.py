"""Joints and arms, driven by effort, by velocity or by position."""

from collections.abc import Sequence

from ...plants.simulator import Member, Simulator
from ..interface import Interface
from ..robot import Robot
from .design import EffortDesign, PositionDesign, VelocityDesign
from .inspection import JointInspection
from .interfaces import PositionInterface, VelocityInterface
from .messages import JointMessages
from .simulator import JointSimulator, PositionSimulator


class Joints(Robot):
    """Each channel is one joint, whose reading is its output."""

    quantity: str  # what a command holds, by its name in a JointState
    state_topic = "joint_states"
    state_type = "JointState"
    command_type = "Float64MultiArray"
    messages = JointMessages
    inspection = JointInspection

    @classmethod
    def simulator(cls, members: Sequence[Member], robots: Sequence[Robot]) -> Simulator:
        return JointSimulator(members)


class EffortJoints(Joints):
    """The command is u, a torque or a force. The stop is `safe_command`, for ever."""

    quantity = "effort"
    design = EffortDesign
    interface = Interface


class VelocityJoints(Joints):
    quantity = "velocity"
    design = VelocityDesign
    interface = VelocityInterface


class PositionJoints(Joints):
    quantity = "position"
    design = PositionDesign
    interface = PositionInterface

    @classmethod
    def simulator(cls, members: Sequence[Member], robots: Sequence[Robot]) -> Simulator:
        scenario, name = members[0]
        driven = scenario.agents[name].driven
        return PositionSimulator(members) if driven else JointSimulator(members)
