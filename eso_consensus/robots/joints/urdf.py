"""What a URDF says of an arm's joints."""

import contextlib
import io
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...scenario.errors import BadKeyError, ScenarioError, suggest
from ...scenario.text import read_text

KEY = "hardware.urdf"
MOVING = "revolute", "continuous", "prismatic"
DEFAULT_AXIS = 1.0, 0.0, 0.0  # by the URDF specification


@dataclass(frozen=True)
class Limits:
    """Each is infinite where the file gives none."""

    position: tuple[float, float]
    speed: float
    effort: float
    continuous: bool  # whether the joint turns without end, so that a driver may wrap its angle


UNLIMITED = Limits((-math.inf, math.inf), math.inf, math.inf, continuous=False)


def read_urdf(path: str) -> Any:
    """The parser's `Robot`, with no meshes. It is shared, so leave it as it is."""
    try:
        return parse_urdf(read_text(Path(path)), path)
    except ScenarioError as error:
        raise BadKeyError(KEY, str(error)) from None


@lru_cache(maxsize=16)
def parse_urdf(text: str, path: str) -> Any:
    """`path` names the text in errors."""
    from xml.etree.ElementTree import tostring

    from urdf_parser_py.urdf import Robot

    from .urdf_xml import robot_element

    xml = tostring(robot_element(text, path), "unicode")
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # it prints all that it passes over
            return Robot.from_xml_string(xml)
    except Exception as error:  # the parser raises many kinds
        problem = " ".join(str(error).split())[:200]
        raise ScenarioError(f"{path}: not a URDF ({problem}). Try check_urdf on it.") from None


def moving_joint(robot: Any, name: str) -> Any:
    known = {joint.name: joint for joint in robot.joints if joint.type in MOVING}
    if not known:
        raise BadKeyError(KEY, "none of its joints moves. Give the file of the whole arm.")
    if name not in known:
        problem = f"the URDF has no moving joint {name}. {suggest(name, known)}"
        raise BadKeyError("hardware.joints", problem)
    return known[name]


def joint_axis(robot: Any, name: str) -> np.ndarray:
    """The unit vector about or along which a joint moves, in its own frame."""
    axis = np.array(moving_joint(robot, name).axis or DEFAULT_AXIS, float)
    length = np.linalg.norm(axis)
    if axis.shape != (3,) or not 0 < length < math.inf:
        problem = f'the axis of {name} has no direction. Write it as <axis xyz="0 0 1"/>.'
        raise BadKeyError(KEY, problem)
    return axis / length


def joint_limits(robot: Any, name: str) -> Limits:
    joint = moving_joint(robot, name)
    return _limits(joint.type, vars(joint.limit) if joint.limit else {})


@lru_cache(maxsize=16)
def described_limits(text: str) -> Mapping[str, Limits]:
    """Those of each moving joint in a `robot_description`. It is empty if that cannot be read.

    An agent calls this, so it does without the parser, whose import would stall the loop.
    """
    if not text:
        return {}
    from .urdf_xml import robot_element

    found = {}
    try:
        for joint in robot_element(text, "robot_description").iterfind("joint"):
            if (kind := joint.get("type", "")) in MOVING:
                limit = joint.find("limit")
                found[joint.get("name", "")] = _limits(kind, {} if limit is None else limit.attrib)
    except ValueError:
        return {}
    return found


def _limits(kind: str, attributes: Mapping[str, Any]) -> Limits:
    """From a joint's type, and the attributes of its <limit>."""

    def given(key: str) -> float:
        return float(attributes.get(key) or 0.0)

    def bound(key: str) -> float:
        return given(key) if given(key) > 0 else math.inf

    continuous = kind == "continuous"
    position = given("lower"), given("upper")
    if continuous or not position[0] < position[1]:
        position = -math.inf, math.inf
    return Limits(position, bound("velocity"), bound("effort"), continuous)
