"""Checks the keys of joints, and derives those that a file omits."""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import cast

from ...plants.catalog import require_numbers
from ...scenario.channels import channel_names, labels, pick, split
from ...scenario.derived import Fill, rounded
from ...scenario.errors import BadKeyError, listing
from ...scenario.resolved import AgentSpec, Scenario
from ...scenario.schema import AgentSection, HardwareSection, ScenarioFile, StandInSection
from ..design import Design, exact_sensor_warnings, stand_in_like, with_guessed_gain
from ..servo import HEADROOM, with_passive_limits, with_servo_limits
from ..topic_names import topic_warning
from .arm import ROTOR_INERTIA, STAND_IN_ROTOR_INERTIA
from .keys import JointKeys
from .simulator import ARM
from .urdf import Limits, joint_limits, read_urdf

FROM_URDF = "from the URDF"
FROM_INERTIA = "from the URDF's inertia"
ROTOR_DECIDES = 0.9  # of a joint's inertia. The links' own then hardly matters
SERVO_LAG = 0.05  # seconds, as of a hobby servo. Industrial arms are quicker


class JointDesign(Design):
    quantity: str
    identifiable = True
    separate_commands = True

    def prepare(self, file: ScenarioFile, name: str, folder: Path, fill: Fill) -> HardwareSection:
        hardware = cast(JointKeys, super().prepare(file, name, folder, fill))
        topics = [
            pick(hardware.command_topic, joint, file.width_of(name))
            for joint in range(file.width_of(name))
        ]
        if len(set(topics)) < file.width_of(name) and hardware.command_type == "Float64":
            mend = "Use Float64MultiArray, or give each channel its own command_topic."
            raise BadKeyError("hardware.command_type", f"it holds one value. {mend}")
        if hardware.command_type == "JointTrajectory" and self.quantity != "position":
            problem = (
                "a trajectory holds positions, whatever its controller commands. Use position."
            )
            raise BadKeyError("hardware.interface", problem)
        named = hardware.joints or hardware.joint
        if file.channels_for(name):
            fill(named, "hardware.joints", tuple(channel_names(file, name)), "the channels' names")
        else:
            fill(named, "hardware.joint", name, "the agent's name")
        if hardware.urdf:
            path = os.path.normpath(folder / os.path.expanduser(hardware.urdf))
            hardware = replace(hardware, urdf=path)
        return hardware

    def _try_robot(self, width: int) -> None:
        """Joints have their own interface, and use none of a user's methods."""

    def max_gap(self, leaders: Sequence[AgentSection]) -> tuple[float, str] | None:
        if not leaders:
            return None
        half_a_turn = max(math.pi / (abs(leader.ratio) or 1) for leader in leaders)
        return rounded(half_a_turn), "half a turn of the passive leader"

    def stand_in_states(self, stand_in: StandInSection) -> int | None:
        if stand_in.model != ARM:
            return None
        if not (self.robot.hardware.urdf and self.quantity == "effort"):
            raise BadKeyError("plant.model", "arm needs hardware.urdf and interface: effort.")
        require_numbers(stand_in, {"payload": 1e6, "rotor_inertia": 1e6})
        return 2

    @classmethod
    def warnings(cls, scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
        for name in names:
            topics = [c.hardware.command_topic for c in split(scenario, name) if c.hardware]
            warnings = {topic_warning(topic, cls.quantity) for topic in topics} - {""}
            if warnings and scenario.agents[name].driven:
                yield name, min(warnings)


def _joint_names(hardware: HardwareSection) -> tuple[str, ...]:
    return hardware.joints or (str(hardware.joint),)


def _urdf_limits(hardware: JointKeys, channel: int) -> Limits:
    return joint_limits(read_urdf(str(hardware.urdf)), _joint_names(hardware)[channel])


def _with_urdf_motion(
    agent: AgentSection, hardware: JointKeys, channel: int, fill: Fill
) -> AgentSection:
    """The speed, the position limits and the wrap. A complete scenario needs no URDF for them."""
    if not hardware.urdf:
        return agent
    has_limits = None not in (agent.speed_limit, hardware.position_limits)
    if has_limits and (hardware.wrap is not None or not os.path.exists(hardware.urdf)):
        return agent
    found = _urdf_limits(hardware, channel)
    speed = fill(agent.speed_limit, "speed_limit", found.speed, FROM_URDF)
    limits = fill(hardware.position_limits, "hardware.position_limits", found.position, FROM_URDF)
    wrap = hardware.wrap or 0.0
    if found.continuous:
        wrap = fill(hardware.wrap, "hardware.wrap", math.tau, "the URDF's joint is continuous")
    hardware = replace(hardware, position_limits=limits, wrap=wrap)
    return replace(agent, speed_limit=speed, hardware=hardware)


class EffortDesign(JointDesign):
    quantity = "effort"

    def with_limits(
        self, agent: AgentSection, hardware: HardwareSection, channel: int, fill: Fill
    ) -> AgentSection:
        keys = cast(JointKeys, hardware)
        agent = _with_urdf_motion(agent, keys, channel, fill)
        unlimited = keys.urdf and math.isinf(agent.command_limit)
        if unlimited and math.isfinite(effort := _urdf_limits(keys, channel).effort):
            agent = replace(agent, command_limit=fill(None, "command_limit", effort, FROM_URDF))
        if keys.urdf and agent.input_gain is None:
            from .inertia import effort_gains

            gains = effort_gains(read_urdf(keys.urdf), _joint_names(keys), self._rotors())
            gain = fill(None, "input_gain", rounded(gains[channel]), FROM_INERTIA)
            agent = replace(agent, input_gain=gain)
        order = fill(agent.order, "order", 2, "that of a torque-driven joint")
        return replace(with_passive_limits(agent), order=order)

    def least_gain_share(self, agent: AgentSection, channel: int) -> float:
        keys = cast(JointKeys, agent.hardware)
        if not keys.urdf or agent.input_gain is not None:
            return 1.0
        from .inertia import least_gain_shares

        return least_gain_shares(read_urdf(keys.urdf), _joint_names(keys), self._rotors())[channel]

    def _rotors(self) -> tuple[float, ...]:
        count = len(_joint_names(self.robot.hardware))
        given = [pick(self.robot.hardware.rotor_inertia, joint, count) for joint in range(count)]
        return tuple(ROTOR_INERTIA if rotor is None else rotor for rotor in given)

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        keys = cast(JointKeys, hardware)
        plain_chain = agent.passive or agent.order != 2
        if keys.stand_in.model == ARM or (keys.urdf and not (keys.stand_in.model or plain_chain)):
            arm = replace(stand_in_like(agent, ARM), input_gain=1.0)
            if keys.rotor_inertia is None:
                return arm
            # A stand-in that shared the agent's belief could not show it to be wrong.
            lighter = rounded(keys.rotor_inertia * STAND_IN_ROTOR_INERTIA / ROTOR_INERTIA)
            return replace(arm, parameters={"rotor_inertia": lighter})
        if plain_chain:
            return stand_in_like(agent, "chain")
        # Its load swings about 0, and must not pass its limits before anyone arms it.
        low, high = hardware.position_limits or (-math.inf, math.inf)
        unlimited = math.isinf(low) and math.isinf(high)
        centred = unlimited or 3 * low + high < 0 < low + 3 * high
        load = min(10.0, abs(agent.input_gain) * agent.command_limit / 4)
        return stand_in_like(agent, "joint", gravity=rounded(load) if centred else 0.0)

    @classmethod
    def warnings(cls, scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
        yield from exact_sensor_warnings(scenario, names)
        guessed = set(with_guessed_gain(scenario, names))
        for name in filter(lambda name: scenario.agents[name].driven, names):
            if name in guessed and not cast(JointKeys, scenario.agents[name].hardware).urdf:
                yield name, "input_gain is taken as 1. State the motor's, or run identify."
            if joints := _decided_by_the_rotor(scenario, name):
                yield (
                    name,
                    f"nearly all of the inertia of {listing(joints)} is an assumed rotor's, so the "
                    "true gain may be far higher. Give hardware.rotor_inertia or input_gain.",
                )
        yield from super().warnings(scenario, names)


def _decided_by_the_rotor(scenario: Scenario, name: str) -> list[str]:
    """The joints whose gain came from the URDF, and is nearly that of the assumed rotor alone."""
    derived = {label for e in scenario.derived if e.reason == FROM_INERTIA for label in e.agents}
    rows = zip(
        channel_names(scenario, name), labels(scenario, name), split(scenario, name), strict=True
    )
    return [
        joint
        for joint, label, agent in rows
        if label in derived
        and cast(JointKeys, agent.hardware).rotor_inertia is None
        and ROTOR_INERTIA * agent.input_gain > ROTOR_DECIDES
    ]


class ServoDesign(JointDesign):
    """For joints by velocity or by position, whose driver closes a loop of its own."""

    servo_lag = SERVO_LAG
    slack: float  # by which a given command_limit may exceed the derived one

    def with_limits(
        self, agent: AgentSection, hardware: HardwareSection, channel: int, fill: Fill
    ) -> AgentSection:
        if self.gain_is_known and agent.input_gain not in (None, 1):
            problem = f"with the {self.quantity} interface, it is 1. Leave it out, or use ratio."
            raise BadKeyError("input_gain", problem)
        agent = _with_urdf_motion(agent, cast(JointKeys, hardware), channel, fill)
        agent = with_passive_limits(agent)
        if agent.speed_limit is None and math.isfinite(agent.command_limit):
            speed = rounded(abs(agent.input_gain or 1.0) * agent.command_limit / HEADROOM)
            speed = fill(None, "speed_limit", speed, "a little below command_limit")
            agent = replace(agent, speed_limit=speed)
        return with_servo_limits(agent, hardware, fill, self.slack)


class VelocityDesign(ServoDesign):
    quantity = "velocity"
    slack = 2.0  # its gain may be off

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        return stand_in_like(agent, "chain" if agent.passive else "velocity_servo")


class PositionDesign(ServoDesign):
    quantity = "position"
    slack = 1.0
    gain_is_known = True

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        model = "chain" if agent.passive else "position_servo"
        return replace(stand_in_like(agent, model), command_limit=math.inf)  # a target is no speed
