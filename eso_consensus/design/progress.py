"""What a group needs in order to agree on its progress along a path."""

import math
import os
from dataclasses import replace
from pathlib import Path

from ..agent.path import HARDEST_BRAKING
from ..agent.plan import lead_in_time, make_plan
from ..links.progress import BRIDGED_LOSSES
from ..robots.kinds import robot_of
from ..scenario.channels import split
from ..scenario.derived import Fill, Notes, rounded
from ..scenario.errors import BadKeyError
from ..scenario.links import progress_slack
from ..scenario.path_table import read_path
from ..scenario.resolved import AgentSpec, Group, Scenario
from ..scenario.schema import ScenarioFile
from .starts import first_outputs

TOLERANCE_SHARE = 0.4  # for following_error: two robots that trail so are within the tolerance
NOISE_BANDS = 2.0  # likewise, at least
BODY_ERROR = 0.1  # metres: likewise, for a mobile robot
SPARE_TIME = 3.0  # seconds of a rehearsal, beyond the path's own
JOINT_PACE = 0.6  # that a rehearsal allows for
BODY_PACE = 0.4  # likewise, as a base must stop to turn


def with_paths(file: ScenarioFile, folder: Path) -> ScenarioFile:
    """Give each agent its own channels, so that the group's one value has none."""
    if not file.follows_paths:
        _refuse_keys_of_paths(file)
        return file
    protocol = file.protocol
    passive = next((name for name, agent in file.agents.items() if agent.passive), "")
    useless = {
        "reference": file.reference,
        f"agents.{passive}.passive": passive,
        "bridge.medium": file.shared_line,
        "protocol.quantized": not protocol.quantized,
        "protocol.max_symbol": protocol.max_symbol not in (None, 1),
        "protocol.integral_gain": protocol.integral_gain,
        "protocol.scale": protocol.scale.geometric and protocol.scale.rule != "adaptive",
    }
    for name, agent in file.agents.items():
        useless[f"agents.{name}.feedback"] = agent.feedback != "observer"
        useless[f"agents.{name}.anchor_gain"] = agent.anchor_gain == 0
    for key in filter(useless.get, useless):
        raise BadKeyError(key, "this does not go with agree_on: progress. Leave it out.")
    return replace(
        file,
        channels=None,
        agents={n: replace(a, channels=file.channels_for(n)) for n, a in file.agents.items()},
        path=file.path and os.path.normpath(folder / os.path.expanduser(file.path)),
        protocol=replace(protocol, max_symbol=1, integral_gain=0.0),
    )


def _refuse_keys_of_paths(file: ScenarioFile) -> None:
    given: dict[str, object] = {"path": file.path, "protocol.lead": file.protocol.lead}
    for name, agent in file.agents.items():
        given[f"agents.{name}.channels"] = agent.channels
        given[f"agents.{name}.following_error"] = agent.following_error
    for key in filter(given.get, given):
        raise BadKeyError(key, "it is for robots that follow paths. Add agree_on: progress.")


def with_following_error(file: ScenarioFile, name: str, spec: AgentSpec, fill: Fill) -> AgentSpec:
    """For one channel."""
    usual = TOLERANCE_SHARE * file.tolerance * abs(spec.ratio)
    reason = "0.4 of the tolerance, and more than the sensor's noise"
    if spec.hardware:
        usual = rounded(max(usual, NOISE_BANDS * spec.hardware.noise_band))
    if spec.hardware and robot_of(file, name).body:
        usual, reason = max(usual, BODY_ERROR), "what a mobile robot strays in a turn"
    elif spec.hardware and spec.hardware.gripper:
        usual, reason = math.inf, "a gripper stops at its object"
    error = fill(spec.following_error, "following_error", usual, reason)
    return replace(spec, following_error=error)


def derived_lead(group: Group, period: float, notes: Notes) -> float:
    """From full speed, a robot stops within speed_limit/(2·acceleration_limit) of path."""
    channels = [spec for name in group.agents for spec in split(group, name)]
    ramps = [c.speed_limit / c.acceleration_limit for c in channels if c.speed_limit < math.inf]
    if any(c.speed_limit == math.inf > c.acceleration_limit for c in channels):
        ramps.append(0.25)
    slack = progress_slack(group, period) + BRIDGED_LOSSES * period
    usual = rounded(slack + max([1 / HARDEST_BRAKING, *ramps]) / 2)
    reason = "5.5 periods, any line's delay, and the path in which it brakes from full speed"
    lead = notes.fill(group.protocol.lead, "protocol.lead", usual, reason)
    if lead <= 1.5 * period:
        raise BadKeyError("protocol.lead", f"nobody could move a whole period. Try {usual:g}.")
    return lead


def rehearsal_time(scenario: Scenario) -> float:
    """The seconds that the scenario's `path` should take at most."""
    if not scenario.path:
        return SPARE_TIME
    plan = make_plan(scenario, read_path(scenario, scenario.path))
    outputs = {name: first_outputs(scenario, name) for name in scenario.agents}
    has_bodies = any(path.limits.body for path in plan.paths.values())
    seconds = lead_in_time(plan, outputs) + plan.any_path.time_needed
    warm_up = max(c.observer.warm_up for name in scenario.agents for c in split(scenario, name))
    return warm_up + seconds / (BODY_PACE if has_bodies else JOINT_PACE) + SPARE_TIME
