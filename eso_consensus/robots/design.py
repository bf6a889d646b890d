"""The part of a robot that checks its keys, and derives those that a file omits."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..scenario.channels import combine, labels, pick, split
from ..scenario.classes import broken_class
from ..scenario.derived import Fill
from ..scenario.errors import BadKeyError, suggest
from ..scenario.parse import is_topic
from ..scenario.resolved import AgentSpec, Group, Hardware, Scenario
from ..scenario.schema import (
    AgentSection,
    ClassName,
    Floats,
    HardwareSection,
    PerChannel,
    ScenarioFile,
    StandInSection,
    Topic,
)
from ..user_code import UserCodeError
from .messages import Messages
from .plain import checked_call
from .readings import reading_for, start_readings
from .robot import Robot
from .servo import with_passive_limits

FULL_TYPE = re.compile(r"[a-z]\w*/(msg/)?[A-Z]\w*", re.ASCII)
START_SHARE = 0.45  # of max_gap, to either side, so that no two random starts are too far apart


class Design:
    """Checks one robot's keys in the scenario file, and derives those that are omitted.

    `design/agent.py` calls these methods in the order in which they stand.
    """

    # If the driver closes a loop of its own: the seconds by which that is taken to trail its
    # commands, beyond the delay. The observer must be slower, and it starts with no peak.
    servo_lag: float | None = None
    value_range = 30.0  # the least that a shared line's values must cover, to either side of 0
    identifiable = False  # whether `identify` may push it to and fro
    gain_is_known = False  # whether input_gain is 1 by its nature
    separate_commands = False  # whether each channel may have a command topic of its own

    def __init__(self, robot: Robot, messages: type[Messages]) -> None:
        self.robot = robot
        self._messages = messages

    def prepare(self, file: ScenarioFile, name: str, folder: Path, fill: Fill) -> HardwareSection:
        """The agent's `hardware` with its topics and their types, for all channels together."""
        robot = self.robot
        given: HardwareSection = robot.hardware
        state_type = given.state_type or robot.state_type
        command_type = given.command_type or robot.command_type
        hardware = replace(
            given,
            state_topic=_topic("state_topic", given.state_topic or robot.state_topic),
            state_type=self._type("state_type", state_type, self._messages.state_types),
            command_topic=self._command_topic(
                given.command_topic or robot.command_topic, file.width_of(name)
            ),
            command_type=self._type("command_type", command_type, self._messages.command_types),
        )
        self._try_robot(file.width_of(name))
        return hardware

    def _command_topic(self, given: Any, width: int) -> Any:
        if not isinstance(given, PerChannel):
            return _topic("command_topic", given)
        if not self.separate_commands:
            problem = f"{self.robot.hardware.interface} takes its command in one message."
            raise BadKeyError("hardware.command_topic", f"{problem} Give one topic.")
        topics = [pick(given, channel, width, "hardware.command_topic") for channel in range(width)]
        return combine([_topic("command_topic", topic) for topic in topics])

    def _type(self, key: str, name: str, known: Mapping[str, str]) -> str:
        if not known:
            if not FULL_TYPE.fullmatch(name):
                problem = f"{name!r} lacks its package. Write it like std_msgs/Float64."
                raise BadKeyError(f"hardware.{key}", problem)
            return name
        for spelling in known:
            if spelling.lower() == name.lower():
                return spelling
        mend = f"Use {' or '.join(known)}" if len(known) < 3 else suggest(name, known)[:-1]
        problem = f"{name} does not fit {self.robot.hardware.interface}. {mend}"
        raise BadKeyError(f"hardware.{key}", f"{problem}, or set hardware.interface.")

    def _try_robot(self, width: int) -> None:
        """Call a user's methods once, so that a slip shows before anything is armed."""
        robot = self.robot
        try:
            checked_call(robot.stop, width)
            checked_call(robot.outputs, width, [1.0] * width)
            checked_call(robot.limit, width, [0.0] * width)
            checked_call(robot.command, width, [0.0] * width)
        except UserCodeError as error:
            raise BadKeyError("hardware.interface", str(error)) from None
        except Exception as error:  # as from an attribute that is no method
            raise broken_class("hardware.interface", robot.hardware.interface, error) from None

    def with_limits(
        self, agent: AgentSection, hardware: HardwareSection, channel: int, fill: Fill
    ) -> AgentSection:
        """One channel, with the order, gain and limits that follow from the kind of robot."""
        order = fill(agent.order, "order", self.robot.order, "the robot's")
        return replace(with_passive_limits(agent), order=order)

    def least_gain_share(self, agent: AgentSection, channel: int) -> float:
        """The share of its gain that is left at worst, if `with_limits` derives that gain."""
        return 1.0

    def max_gap(self, leaders: Sequence[AgentSection]) -> tuple[float, str] | None:
        """One channel's, with its reason. `leaders` are the passive robots that it hears."""
        return None

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        """The model of one channel's stand-in with its keys, and the gain and limit that it has."""
        if (model := self.robot.stand_in) is None:
            return stand_in_like(agent, "chain")
        name = ClassName(f"{model.__module__}:{model.__name__}")
        return StandInSection(model=name, input_gain=1.0, command_limit=math.inf)

    def completed(self, agent: AgentSpec, hardware: Hardware, fill: Fill) -> Hardware:
        """One channel's `hardware`, with the kind's own keys."""
        return hardware

    def stand_in_states(self, stand_in: StandInSection) -> int | None:
        """If its model is the kind's own and no `Plant`: check its keys, and count its states."""
        return None

    def usual_start(self) -> tuple[Floats, str] | None:
        """The stand-in's first state and the reason for it, unless that is random."""
        return None

    def with_random_start(
        self, group: Group, name: str, size: int, rng: np.random.Generator, taken: list[Floats]
    ) -> AgentSpec:
        """At rest, near its offset but well inside its limits and its turn.

        A robot with a body also keeps clear of the positions that are `taken`, and adds its own.
        """
        channels = split(group, name)
        least, most = group.start_span
        outputs = []
        for channel, agent in enumerate(channels):
            assert agent.hardware
            low, high = agent.hardware.position_limits
            reach = min((most - least) / 2, (high - low) / 4, (agent.hardware.wrap or math.inf) / 4)
            reach = min(reach, START_SHARE * _least_gap(group, name, channel) * abs(agent.ratio))
            centre = min(max(agent.offset + (least + most) / 2, low + 2 * reach), high - 2 * reach)
            outputs.append(round(centre + rng.uniform(-reach, reach), 6))
        return self.with_start_at(group, name, size, outputs)

    def with_start_at(self, group: Group, name: str, size: int, outputs: list[float]) -> AgentSpec:
        """At rest, with these outputs."""
        channels = split(group, name)
        readings = reading_for(self.robot, outputs, start_readings(channels))
        states = [(reading, *[0.0] * (size - 1)) for reading in readings]
        return combine(list(map(starting_at, channels, states)))

    @classmethod
    def warnings(cls, scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
        """Pairs of an agent and a doubt about its keys, for the agents of this kind."""
        for name in with_guessed_gain(scenario, names):
            yield name, "input_gain is taken as 1. State the robot's, as y^(r) per unit of u."
        yield from exact_sensor_warnings(scenario, names)
        for name in names:
            if any(spec.hardware and spec.hardware.safe_command for spec in split(scenario, name)):
                yield name, "hardware.safe_command is not sent. Return that from your stop()."


def exact_sensor_warnings(scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
    """For robots whose observer's speed is derived from their sensor."""
    for name in names:
        sensors = [spec.hardware for spec in split(scenario, name) if spec.hardware]
        described = all(sensor.resolution or sensor.noise for sensor in sensors)
        if scenario.agents[name].driven and not described:
            yield name, "the sensor is taken as exact. Give hardware.resolution or hardware.noise."


def with_guessed_gain(scenario: Scenario, names: list[str]) -> Iterator[str]:
    """Those of these agents that drive a robot, and have a channel whose gain is the default."""
    guessed = {
        label
        for entry in scenario.derived
        if (entry.key, entry.value) == ("input_gain", 1)
        for label in entry.agents
    }
    for name in names:
        if scenario.agents[name].driven and guessed.intersection(labels(scenario, name)):
            yield name


def _least_gap(group: Group, name: str, channel: int) -> float:
    names = [name] if group.follows_paths else group.agents
    return min(split(group, other)[channel].max_gap for other in names)


def _topic(key: str, topic: str) -> Topic:
    if not is_topic(topic):
        problem = f"ROS cannot take the topic {topic!r}. Write one like /arm/commands."
        raise BadKeyError(f"hardware.{key}", problem)
    return Topic(topic)


def stand_in_like(agent: AgentSpec, model: str, **parameters: float) -> StandInSection:
    """A stand-in with the gain and the limit that the agent takes its robot to have."""
    return StandInSection(
        model=ClassName(model),
        input_gain=agent.input_gain,
        command_limit=agent.command_limit,
        parameters=parameters,
    )


def starting_at(agent: AgentSpec, state: Floats) -> AgentSpec:
    """The agent, with this initial state for its stand-in."""
    assert agent.hardware
    stand_in = replace(agent.hardware.stand_in, initial_state=state)
    return replace(agent, hardware=replace(agent.hardware, stand_in=stand_in))
