"""The one table of the shipped kinds of robot, and the door through which any kind is loaded."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..plants.simulator import Member, PlantSimulator, Simulator
from ..safety.guard import Guard
from ..scenario.batch import Batch
from ..scenario.channels import channel_names
from ..scenario.classes import arguments_of, broken_class, named_class, require_arguments
from ..scenario.errors import ScenarioError
from ..scenario.resolved import Hardware, Scenario
from ..scenario.schema import ClassName, HardwareSection, ScenarioFile
from ..scenario.sections import keys
from .ground import Differential, Holonomic
from .ground.keys import GroundKeys
from .interface import Interface
from .joints import EffortJoints, PositionJoints, VelocityJoints
from .joints.keys import JointKeys
from .messages import Messages
from .multirotor import Multirotor
from .multirotor.keys import MultirotorKeys
from .parts import parts_of
from .robot import Robot

KINDS: dict[str, type[Robot]] = {
    "effort": EffortJoints,
    "velocity": VelocityJoints,
    "position": PositionJoints,
    "differential": Differential,
    "holonomic": Holonomic,
    "multirotor": Multirotor,
}
DEFAULT_KIND = ClassName("effort")  # also that of a simulated plant's topics


@dataclass(frozen=True)
class HardwareKeys(MultirotorKeys, GroundKeys, JointKeys):
    """A file's `hardware` section takes the keys of all kinds, as `defaults` may serve several."""


class ResolvedHardware(Hardware, HardwareKeys):
    """A `hardware` section once its omitted keys are derived, with the keys of all kinds."""


def robot_of(scenario: ScenarioFile, name: str) -> Robot:
    """An agent's robot. A simulated plant poses as one of the default kind."""
    hardware = scenario.agents[name].hardware or HardwareKeys()
    interface = hardware.interface or DEFAULT_KIND
    kind = named_class("hardware.interface", interface, Robot, KINDS, scenario.python_path or ())
    require_arguments("hardware", interface, kind, hardware.parameters, keys(HardwareKeys))
    try:
        robot = kind(**_arguments(kind, hardware))
    except Exception as error:  # the user's class may raise anything
        raise broken_class("hardware.interface", interface, error) from None
    robot.hardware = hardware
    robot.channels = scenario.channels_for(name) or ()
    return robot


def _arguments(kind: type[Robot], hardware: HardwareSection) -> dict[str, Any]:
    """A constructor also gets our keys that it names, so that no new key of ours can take one."""
    shared = keys(HardwareKeys).keys() & arguments_of(kind).keys()
    given = {key: getattr(hardware, key) for key in shared}
    changed = {key: value for key, value in given.items() if value != getattr(HardwareKeys, key)}
    return changed | hardware.parameters


def interface_of(batch: Batch) -> Interface:
    if not batch.hardware:
        return Interface(batch, ())
    robots = [robot_of(*member) for member in batch.members]
    return parts_of(robots[0]).interface(batch, robots)


def make_guard(scenario: Scenario, name: str) -> Guard:
    if not scenario.agents[name].driven:
        raise ScenarioError(f"{name} commands no hardware, and needs no guard.")
    batch = Batch([(scenario, name)])
    return Guard(batch, interface_of(batch).stop_rule())


def messages_of(scenario: ScenarioFile, name: str) -> Messages:
    robot = robot_of(scenario, name)
    return parts_of(robot).messages(robot, channel_names(scenario, name))


def simulator_of(members: Sequence[Member]) -> Simulator:
    """The plants or the stand-ins of members that are alike."""
    scenario, name = members[0]
    if scenario.agents[name].plant:
        return PlantSimulator(members)
    robots = [robot_of(*member) for member in members]
    return parts_of(robots[0]).simulator(members, robots)


def share_a_space(scenario: ScenarioFile) -> bool:
    """Whether every agent is a robot with a body, in the same coordinates."""
    alike = len({agent.channels for agent in scenario.agents.values()}) == 1
    return alike and all(robot_of(scenario, name).body for name in scenario.agents)
