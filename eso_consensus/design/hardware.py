"""Checks the keys that all kinds of robot share, and derives those that a file omits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..plants.catalog import require_state_size, tried_plant
from ..robots.design import Design
from ..robots.kinds import DEFAULT_KIND, ResolvedHardware, robot_of
from ..robots.parts import parts_of
from ..safety.watchdog import longest_blind_time
from ..scenario.channels import channel_names
from ..scenario.derived import Fill
from ..scenario.errors import BadKeyError
from ..scenario.resolved import AgentSpec, Hardware, StandIn, resolved
from ..scenario.schema import HardwareSection, ScenarioFile
from . import tuning

HAND_ACCELERATION = 60.0  # rad/s², of a quick reach. The filter lets it through at once


def design_of(scenario: ScenarioFile, name: str) -> Design:
    robot = robot_of(scenario, name)
    parts = parts_of(robot)
    return parts.design(robot, parts.messages)


def prepared_hardware(file: ScenarioFile, name: str, folder: Path, fill: Fill) -> HardwareSection:
    """The section with what holds for all its channels: its kind, topics, types and names."""
    design = design_of(file, name)
    given = design.robot.hardware
    design.robot.hardware = replace(
        given, interface=given.interface or DEFAULT_KIND, interface_in_doubt=not given.interface
    )
    hardware = design.prepare(file, name, folder, fill)
    names = tuple(channel_names(file, name))
    if file.channels_for(name):
        return replace(hardware, joint=None, joints=names)
    return replace(hardware, joint=names[0], joints=None)


def complete_hardware(
    agent: AgentSpec, given: HardwareSection, design: Design, fill: Fill
) -> Hardware:
    """One channel's section, once the rest of the agent's values are known."""
    if agent.feedback == "full_state":
        raise BadKeyError("feedback", "hardware gives only its output. Use observer.")
    if abs(given.safe_command) > agent.command_limit:
        raise BadKeyError("hardware.safe_command", "it is beyond command_limit. Lower it.")
    limits = (-math.inf, math.inf) if given.position_limits is None else given.position_limits
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise BadKeyError("hardware.position_limits", "write them as [low, high].")
    hardware = resolved(
        ResolvedHardware,
        given,
        position_limits=limits,
        stale_timeout=_stale_timeout(agent, given, fill),
        jump_limit=_jump_limit(agent, given, fill),
        stand_in=_stand_in(agent, given, design, fill),
    )
    return design.completed(agent, hardware, fill)


def _stale_timeout(agent: AgentSpec, given: HardwareSection, fill: Fill) -> float:
    if given.stale_timeout is not None and given.stale_timeout < 2 / agent.rate:
        problem = f"it is shorter than two samples. Use at least {2 / agent.rate:.3g}."
        raise BadKeyError("hardware.stale_timeout", problem)
    usual = longest_blind_time(agent.rate)
    reason = "five samples, and at least 0.15 s"
    return fill(given.stale_timeout, "hardware.stale_timeout", usual, reason)


def _jump_limit(agent: AgentSpec, given: HardwareSection, fill: Fill) -> float:
    full_step = abs(agent.input_gain) * agent.command_limit / agent.rate**agent.order
    if agent.order == 1:  # a speed cannot jump, so it has only half its effect within a sample
        full_step /= 2
    if agent.passive:
        full_step = max(full_step, HAND_ACCELERATION / agent.rate**2 / 2)
    usual = tuning.jump_limit(given.resolution, given.noise, full_step)
    reason = "the sensor's noise and a sample of full command, and at least 0.01"
    return fill(given.jump_limit, "hardware.jump_limit", usual, reason)


def _stand_in(agent: AgentSpec, hardware: HardwareSection, design: Design, fill: Fill) -> StandIn:
    given = hardware.stand_in
    usual = design.stand_in(agent, hardware)
    reason = "the usual one for this kind of robot"
    defaults = {
        "resolution": hardware.resolution,
        "noise": hardware.noise,
        "delay": hardware.delay,
        "input_gain": usual.input_gain,
        "command_limit": usual.command_limit,
        "initial_state": (),  # until the starts are drawn
    }
    return resolved(
        StandIn,
        given,
        model=fill(given.model, "hardware.stand_in.model", usual.model, reason),
        parameters=given.parameters if given.model else usual.parameters | given.parameters,
        **{key: value for key, value in defaults.items() if getattr(given, key) is None},
    )


def tried_stand_in(
    hardware: Hardware, order: int, design: Design, python_path: Sequence[str]
) -> tuple[Hardware, int]:
    """Check the stand-in's model and keys. Return the section, and the number of its states."""
    stand_in = hardware.stand_in
    try:
        if (size := design.stand_in_states(stand_in)) is None:
            stand_in, _, size = tried_plant(stand_in, order, False, python_path)
        require_state_size(stand_in, size)
    except BadKeyError as error:
        raise BadKeyError(error.key.replace("plant", "hardware.stand_in", 1), str(error)) from None
    return replace(hardware, stand_in=stand_in), size
