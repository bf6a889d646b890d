"""What a URDF says of an arm: its joints' limits, and its inertia."""

import contextlib
import io
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...scenario.errors import BadKeyError, ScenarioError, suggest
from ...scenario.text import read_text

KEY = "hardware.urdf"
MOVING = "revolute", "continuous", "prismatic"
MAX_JOINTS = 1000


@dataclass(frozen=True)
class Limits:
    """Each is infinite where the file gives none."""

    position: tuple[float, float]
    speed: float
    effort: float


def read_urdf(path: str) -> Any:
    """The parser's `Robot`, with no meshes. It is shared, so leave it as it is."""
    try:
        return _parse(read_text(Path(path)), path)
    except ScenarioError as error:
        raise BadKeyError(KEY, str(error)) from None


@lru_cache(maxsize=16)
def _parse(text: str, path: str) -> Any:
    from xml.etree import ElementTree

    from urdf_parser_py.urdf import Robot

    if "<!ENTITY" in text:
        raise ScenarioError(f"{path}: XML entities are not read. Remove the DOCTYPE.")
    if re.search(r"<xacro:|\$\{", re.sub(r"(?s)<!--.*?-->", "", text)):
        raise ScenarioError(f"{path} is a xacro file. Expand it first: xacro FILE > robot.urdf.")
    try:
        root = ElementTree.fromstring(text.lstrip())
        # The rest is of no use here, and the parser is strict about it.
        root[:] = [part for part in root if part.tag in ("link", "joint")]
        for link in root.iterfind("link"):
            link[:] = link.findall("inertial")
        with contextlib.redirect_stderr(io.StringIO()):  # it prints each tag that it passes over
            robot = Robot.from_xml_string(ElementTree.tostring(root, "unicode"))
        if len(robot.joints) > MAX_JOINTS:
            raise ValueError(f"it has more than {MAX_JOINTS} joints")
        links = [robot.get_root()]
        for link in links:
            links += [child for _, child in robot.child_map.get(link, ())]
            if len(links) > len(robot.links):
                break
        if len(links) != len(robot.links):
            raise ValueError("its links are no tree")
    except Exception as error:  # the parser raises many kinds
        problem = " ".join(str(error).split())[:200] or "it has no single root link"
        raise ScenarioError(f"{path}: not a URDF ({problem}). Try check_urdf on it.") from None
    return robot


def moving_joint(robot: Any, name: str) -> Any:
    known = {joint.name: joint for joint in robot.joints if joint.type in MOVING}
    if name not in known:
        problem = f"the URDF has no moving joint {name}. {suggest(name, known)}"
        raise BadKeyError("hardware.joints", problem)
    return known[name]


def joint_limits(robot: Any, name: str) -> Limits:
    joint = moving_joint(robot, name)
    low, high, speed, effort = (
        getattr(joint.limit, key, None) or 0.0 for key in ("lower", "upper", "velocity", "effort")
    )
    free = joint.type == "continuous" or not low < high
    position = (-math.inf, math.inf) if free else (float(low), float(high))
    return Limits(position, *(float(value) if value > 0 else math.inf for value in (speed, effort)))
