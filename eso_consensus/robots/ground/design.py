"""Checks the keys of a mobile base, and derives those that a file omits."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ...plants.catalog import require_numbers
from ...plants.obstacles import distances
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
from ..design import Design, stand_in_like, starting_at
from ..servo import with_passive_limits, with_servo_limits
from ..topic_names import topic_warning
from .keys import GroundKeys
from .kinematics import Pose
from .simulator import BASE, STAND_IN_KEYS

HEADING = "heading"  # the name of the third channel
HEADING_WRAPS = PerChannel((0.0, 0.0, math.tau))
WALL_MARGIN = 0.2  # metres between a random start and the position limits
LEAST_SPACING = 0.35  # metres between two random starts, which is room for small bases
USUAL_MAX_GAP = 100.0  # metres
# A TurtleBot3 Burger in Gazebo keeps its grip with these. Odometry does not see a wheel slip.
TURN_ACCELERATION = 0.5  # rad/s²
TIME_TO_FULL_SPEED = 1.0  # seconds


class GroundDesign(Design):
    robot: Any
    servo_lag = 0.1
    value_range = 1000.0

    def prepare(self, file: ScenarioFile, name: str, folder: Path, fill: Fill) -> HardwareSection:
        hardware = cast(GroundKeys, super().prepare(file, name, folder, fill))
        agent = file.agents[name]
        oriented = file.width_of(name) == 3 and (file.channels_for(name) or ())[2] == HEADING
        if file.width_of(name) != 2 and not oriented:
            problem = "a base agrees on a position. Add channels: [x, y], or [x, y, heading]."
            raise BadKeyError("hardware.interface", problem)
        for key in "origin", "scan_pose":
            if getattr(hardware, key) is not None and len(getattr(hardware, key)) != 3:
                raise BadKeyError(f"hardware.{key}", "write it as [x, y, yaw].")
        if hardware.scan_topic and not (hardware.radius or file.clearance):
            raise BadKeyError("hardware.radius", "to keep clear of a scan, it needs one. Add it.")
        if not (hardware.reverse or self.robot.turns):
            problem = "a holonomic base does not turn to face its way. Leave it out."
            raise BadKeyError("hardware.reverse", problem)
        for key in "speed_limit", "acceleration_limit", "anchor_gain", "command_limit":
            if isinstance(getattr(agent, key), PerChannel):
                raise BadKeyError(key, "for a base it holds over the ground. Give one value.")
        useless = {
            "ratio": agent.ratio != 1,
            "input_gain": agent.input_gain not in (None, 1),
            "hardware.wrap": hardware.wrap and not (oriented and hardware.wrap == HEADING_WRAPS),
            "hardware.urdf": getattr(hardware, "urdf", None),
        }
        for key, given in useless.items():
            if given:
                raise BadKeyError(key, "a base has no use for it. Leave it out.")
        return replace(hardware, wrap=cast(float, HEADING_WRAPS)) if oriented else hardware

    def _try_robot(self, width: int) -> None:
        """A base has its own interface, and uses none of a user's methods."""

    def with_limits(
        self, agent: AgentSection, hardware: HardwareSection, channel: int, fill: Fill
    ) -> AgentSection:
        agent = with_servo_limits(with_passive_limits(agent), hardware, fill)
        if channel == 2:  # a heading has no walls
            hardware = replace(hardware, position_limits=None)
            agent = replace(agent, hardware=hardware)
        if agent.passive or not self._turns():
            return agent
        return _with_accelerations(agent, cast(GroundKeys, hardware), fill)

    def _turns(self) -> bool:
        return bool(self.robot.turns or self.robot.body.oriented)

    def max_gap(self, leaders: Sequence[AgentSection]) -> tuple[float, str]:
        return USUAL_MAX_GAP, "a neighbour that seems further away has a bad reading"

    def stand_in(self, agent: AgentSpec, hardware: HardwareSection) -> StandInSection:
        return stand_in_like(agent, BASE)

    def completed(self, agent: AgentSpec, hardware: Hardware, fill: Fill) -> Hardware:
        if agent.passive or not self._turns():
            return hardware
        keys = cast(GroundKeys, hardware)
        usual = rounded(agent.speed_limit / keys.lookahead)
        turn_limit = fill(
            keys.turn_limit, "hardware.turn_limit", usual, "speed_limit, at lookahead"
        )
        return cast(Hardware, replace(keys, turn_limit=turn_limit))

    def stand_in_states(self, stand_in: StandInSection) -> int:
        if stand_in.model != BASE:
            raise BadKeyError("plant.model", f"a mobile base's stand-in is {BASE}. Leave it out.")
        require_numbers(stand_in, STAND_IN_KEYS)
        return 3

    def usual_start(self) -> tuple[Floats, str] | None:
        if self.robot.hardware.state_type == "Odometry":
            return (0.0, 0.0, 0.0), "odometry starts at zero"
        return None

    def with_random_start(
        self, group: Group, name: str, size: int, rng: np.random.Generator, taken: list[Floats]
    ) -> AgentSpec:
        spacing = max(LEAST_SPACING, 1.2 * (group.clearance or 0))
        walls = np.array([c.hardware.workspace for c in split(group, name)[:2] if c.hardware])
        lowest = walls[:, 0] + WALL_MARGIN
        highest = walls[:, 1] - WALL_MARGIN
        least, most = group.start_span
        middle = (least + most) / 2
        for attempt in range(1000):
            reach = (most - least) / 2 * 1.1 ** (attempt // 20)  # a crowd spreads out
            low = np.clip(middle - reach, lowest, highest)
            high = np.clip(middle + reach, lowest, highest)
            position = tuple(rng.uniform(low, high).tolist())
            gap = distances(np.array([complex(*position)]), group.obstacles or ())[0]
            if gap > spacing and all(math.dist(position, other) > spacing for other in taken):
                break
        taken.append(position)
        x, y, yaw = self.robot.hardware.origin
        in_odometry = (complex(*position) - complex(x, y)) * cmath.exp(-1j * yaw)
        pose = in_odometry.real, in_odometry.imag, rng.uniform(-3.14, 3.14)
        return starting_at(group.agents[name], tuple(round(value, 6) for value in pose))

    def with_start_at(self, group: Group, name: str, size: int, outputs: list[float]) -> AgentSpec:
        """It faces along its odometry's x, or as its heading says."""
        origin = Pose.of(self.robot.hardware.origin)
        heading = cmath.exp(1j * outputs[2]) if len(outputs) > 2 else origin.heading
        centre = complex(*outputs[:2]) - self.robot.body.reach * heading
        pose = origin.inverse().then(Pose(centre, heading)).numbers
        return starting_at(group.agents[name], tuple(round(value, 6) for value in pose))

    @classmethod
    def warnings(cls, scenario: Scenario, names: list[str]) -> Iterator[tuple[str, str]]:
        origins = {}
        for name in names:
            keys = cast(GroundKeys, scenario.agents[name].hardware)
            warning = topic_warning(str(keys.command_topic), "velocity")
            if warning and scenario.agents[name].driven:
                yield name, warning
            if keys.state_type == "Odometry" and not keys.pose_topic:
                origins[name] = keys.origin[:2]
        counts = Counter(origins.values())
        for name, origin in origins.items():
            if counts[origin] > 1:
                mend = "Give hardware.origin."
                yield name, f"if their odometry starts at zero, they will seem to overlap. {mend}"


def _with_accelerations(agent: AgentSection, keys: GroundKeys, fill: Fill) -> AgentSection:
    """Derive the acceleration limits of a base that is differential or has a heading."""
    assert agent.speed_limit
    key = "hardware.turn_acceleration_limit"
    given = keys.turn_acceleration_limit
    if agent.acceleration_limit is None or agent.anchor_gain is None:
        turning = fill(given, key, TURN_ACCELERATION, "a small base's wheels still grip")
    else:  # as in a complete file from before there was such a key
        turning = fill(
            given, key, math.inf, "none, as acceleration_limit and anchor_gain are given"
        )
    usual = agent.speed_limit / TIME_TO_FULL_SPEED
    reason = "full speed in a second"
    return replace(
        agent,
        acceleration_limit=fill(
            agent.acceleration_limit, "acceleration_limit", rounded(usual), reason
        ),
        hardware=replace(keys, turn_acceleration_limit=turning),
    )
