"""Checks the keys of a multirotor, and derives those that a file omits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...plants.catalog import require_numbers
from ...scenario.channels import split
from ...scenario.derived import Fill, rounded
from ...scenario.errors import BadKeyError
from ...scenario.resolved import AgentSpec, Group, Hardware, Scenario
from ...scenario.schema import (
    AgentSection,
    Floats,
    HardwareSection,
    PerChannel,
    ScenarioFile,
    StandInSection,
)
from ...scenario.sections import keys
from ..design import Design, stand_in_like, starting_at
from ..servo import with_passive_limits, with_servo_limits
from .frames import Frames, origin_of
from .keys import MultirotorKeys
from .simulator import MODEL

CHANNELS = "x", "y", "z"
VECTOR_KEYS = "speed_limit", "acceleration_limit", "anchor_gain", "command_limit"
WIND_HEADROOM = 2.0  # times speed_limit: the fastest that it is told to fly
ACCELERATION = 0.5  # m/s². A harder one would leave it further from its setpoint
USUAL_MAX_GAP = 100.0  # metres
LOWEST_START = 0.5  # metres above the floor, for a random start
LEAST_SPACING = 0.3  # metres between two random starts
START_SPACING = 1.5  # the same, in clearances


class MultirotorDesign(Design):
    robot: Any
    servo_lag = 0.06  # what is left of its lag, once the stopping point has allowed for it
    value_range = 1000.0

    def prepare(self, file: ScenarioFile, name: str, folder: Path, fill: Fill) -> HardwareSection:
        if file.channels_for(name) != CHANNELS:
            problem = "a multirotor agrees on a position in space. Write channels: [x, y, z]."
            raise BadKeyError("hardware.interface", problem)
        if len(origin_of(self.robot.hardware)) != 4:
            raise BadKeyError("hardware.origin", "for a multirotor, write it as [x, y, z, yaw].")
        agent = file.agents[name]
        for key in VECTOR_KEYS:
            if isinstance(getattr(agent, key), PerChannel):
                raise BadKeyError(key, "for a multirotor it holds in all directions. Give one.")
        if useless := next(_useless_keys(agent, self.robot.hardware), None):
            raise BadKeyError(useless, "a multirotor has no use for it. Leave it out.")
        return super().prepare(file, name, folder, fill)

    def _try_robot(self, width: int) -> None:
        """Its own interface calls none of the methods that a user would write."""

    def with_limits(
        self, agent: AgentSection, hardware: HardwareSection, channel: int, fill: Fill
    ) -> AgentSection:
        agent = with_passive_limits(agent)
        if not agent.passive and agent.speed_limit and math.isfinite(agent.speed_limit):
            agent = _with_flight_limits(agent, agent.speed_limit, fill)
        return with_servo_limits(agent, hardware, fill, slack=math.inf)

    def max_gap(self, leaders: Sequence[AgentSection]) -> tuple[float, str]:
        return USUAL_MAX_GAP, "a pose so far off is in another frame"

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        return stand_in_like(agent, MODEL)

    def completed(self, agent: AgentSpec, hardware: Hardware, fill: Fill) -> Hardware:
        """To stand still under a command is what it does in a wind, and shows no blockage."""
        return replace(hardware, blocked_timeout=math.inf)

    def stand_in_states(self, stand_in: StandInSection) -> int:
        if stand_in.model != MODEL:
            raise BadKeyError("plant.model", f"a multirotor's stand-in is {MODEL}. Leave it out.")
        require_numbers(stand_in, {"lag": 100, "yaw_error": math.tau})
        return 4

    def with_random_start(
        self, group: Group, name: str, size: int, rng: np.random.Generator, taken: list[Floats]
    ) -> AgentSpec:
        """In the air, within its position limits, and out of the others' downwash."""
        workspace = [c.hardware.workspace for c in split(group, name) if c.hardware]
        floor, ceiling = np.transpose(workspace)
        spacing = max(LEAST_SPACING, START_SPACING * (group.clearance or 0.0))
        others = np.reshape(taken, (-1, 3))
        least, most = group.start_span
        middle = (least + most) / 2
        for attempt in range(1000):
            reach = (most - least) / 2 * (1 + attempt / 100)  # a crowd needs more room
            low = middle - reach
            high = middle + reach
            corners = [[low, low, LOWEST_START], [high, high, LOWEST_START + reach]]
            position = rng.uniform(*np.clip(corners, floor, ceiling))
            distances = np.linalg.norm((others - position) / self.robot.body.stretch, axis=1)
            if (distances > spacing).all():
                break
        taken.append(tuple(position.tolist()))
        (reading,) = Frames([self.robot]).from_group(position[None])
        pose = np.append(reading, rng.uniform(-math.pi, math.pi))
        return starting_at(group.agents[name], tuple(pose.round(6).tolist()))

    def with_start_at(self, group: Group, name: str, size: int, outputs: list[float]) -> AgentSpec:
        (reading,) = Frames([self.robot]).from_group(np.array([outputs]))
        return starting_at(group.agents[name], (*reading.round(6).tolist(), 0.0))

    @classmethod
    def warnings(cls, scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
        """Those about a gain and a sensor do not apply."""
        return iter(())


def _useless_keys(agent: AgentSection, hardware: HardwareSection) -> Iterator[str]:
    """Those that are given, and would do harm or be ignored, as all of another kind's would."""
    if agent.ratio != 1:
        yield "ratio"
    if agent.input_gain not in (None, 1):
        yield "input_gain"
    if hardware.blocked_timeout not in (HardwareSection.blocked_timeout, math.inf):
        yield "hardware.blocked_timeout"
    for key in "wrap", "gripper":
        if getattr(hardware, key):
            yield f"hardware.{key}"
    for key, field in keys(type(hardware)).items():
        is_own = key in keys(MultirotorKeys) or key == "origin"
        if not is_own and getattr(hardware, key) != field.default:
            yield f"hardware.{key}"


def _with_flight_limits(agent: AgentSection, speed: float, fill: Fill) -> AgentSection:
    if agent.command_limit < speed:
        raise BadKeyError("command_limit", "it is a speed, and is below speed_limit. Raise it.")
    given = agent.command_limit if math.isfinite(agent.command_limit) else None
    reason = "twice speed_limit, which leaves half for the wind"
    command_limit = fill(given, "command_limit", rounded(WIND_HEADROOM * speed), reason)
    reason = "gentle, as it must tilt before it gains speed"
    acceleration = fill(agent.acceleration_limit, "acceleration_limit", ACCELERATION, reason)
    return replace(agent, command_limit=command_limit, acceleration_limit=acceleration)
