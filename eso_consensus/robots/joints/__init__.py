"""Joints and arms, driven by effort, by velocity or by position."""

from collections.abc import Sequence

from ...plants.simulator import Member, Simulator
from ..interface import Interface
from ..parts import Parts
from ..robot import Robot
from .design import EffortDesign, PositionDesign, VelocityDesign
from .interfaces import PositionInterface, VelocityInterface
from .messages import JointMessages
from .simulator import JointSimulator, PositionSimulator


def _simulator(members: Sequence[Member], robots: Sequence[Robot]) -> Simulator:
    return JointSimulator(members)


def _position_simulator(members: Sequence[Member], robots: Sequence[Robot]) -> Simulator:
    scenario, name = members[0]
    return PositionSimulator(members) if scenario.agents[name].driven else JointSimulator(members)


class Joints(Robot):
    """Each channel is one joint, whose reading is its output."""

    quantity: str  # what a command holds, by its name in a JointState
    state_topic = "joint_states"
    state_type = "JointState"
    command_type = "Float64MultiArray"


class EffortJoints(Joints):
    """The command is u, a torque or a force. The stop is `safe_command`, for ever."""

    quantity = "effort"
    shipped_parts = Parts(EffortDesign, Interface, JointMessages, _simulator)


class VelocityJoints(Joints):
    """The command is u, a speed. The stop is 0, and then silence."""

    quantity = "velocity"
    shipped_parts = Parts(VelocityDesign, VelocityInterface, JointMessages, _simulator)


class PositionJoints(Joints):
    """The command is a target position, which moves at the speed u. See `PositionInterface`."""

    quantity = "position"
    shipped_parts = Parts(PositionDesign, PositionInterface, JointMessages, _position_simulator)
