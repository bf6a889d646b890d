"""Where a lidar sits on its base, by the robot's own description."""

import math
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ..robots.aids import Sweep
from ..robots.joints.urdf_xml import described_part
from ..scenario.errors import ScenarioError
from .inspection import Check, Outcome

POSITION_SLACK = 0.05  # metres by which the file may differ
YAW_SLACK = 0.1  # rad


def mounting(description: str, lidar: str, base: str) -> np.ndarray | None:
    """The lidar's frame in the base's, as a 4 by 4 matrix. None if there is no such link.

    A frame's name may have a robot's prefix. Without a known `base`, that is the root.
    """
    try:
        robot = described_part(description, "robot_description")
        poses = [_pose_of(robot, frame) for frame in (lidar, base)]
    except (ScenarioError, ValueError):
        return None
    if poses[0] is None or not np.isfinite(poses[0]).all():
        return None
    return poses[0] if poses[1] is None else np.linalg.solve(poses[1], poses[0])


def _pose_of(robot: Element, frame: str) -> np.ndarray | None:
    links = {link.get("name") for link in robot.iterfind("link")}
    name = next((n for n in (frame, frame.rpartition("/")[2]) if n in links), None)
    if name is None:
        return None
    joints = {_link(joint, "child"): joint for joint in robot.iterfind("joint")}
    pose = np.eye(4)
    while (joint := joints.pop(name, None)) is not None:
        origin = next(joint.iterfind("origin"), Element("origin"))
        xyz, rpy = ([*map(float, origin.get(key, "0 0 0").split())] for key in ("xyz", "rpy"))
        pose = _matrix(xyz, rpy) @ pose
        name = _link(joint, "parent")
    return pose


def _link(joint: Element, end: str) -> str:
    return next((part.get("link", "") for part in joint.iterfind(end)), "")


def _matrix(xyz: Sequence[float], rpy: Sequence[float]) -> np.ndarray:
    """Roll, pitch and yaw turn about the fixed axes, in that order."""
    pose = np.eye(4)
    for (first, second), angle in zip(((1, 2), (2, 0), (0, 1)), rpy, strict=True):
        turn = np.eye(4)
        turn[first, first] = turn[second, second] = math.cos(angle)
        turn[second, first] = math.sin(angle)
        turn[first, second] = -math.sin(angle)
        pose = turn @ pose
    pose[:3, 3] = xyz
    return pose


def mounted(sweep: Sweep, mount: np.ndarray) -> Sweep:
    """As seen from above. A lidar that hangs upside down sweeps the other way round."""
    x, y = mount[:2, :2] @ [np.cos(sweep.bearings), np.sin(sweep.bearings)]
    return sweep._replace(bearings=np.arctan2(y, x), pose=(mount[0, 3], mount[1, 3], 0.0))


def mounting_check(mount: np.ndarray, keys: Any) -> Check:
    """`keys` are the base's `hardware`."""
    written = keys.scan_pose
    x, y = mount[:2, 3]
    yaw = math.atan2(mount[1, 0], mount[0, 0])
    if written is None or (
        math.dist(written[:2], (x, y)) <= POSITION_SLACK
        and abs(math.remainder(written[2] - yaw, math.tau)) <= YAW_SLACK
    ):
        return Check("lidar", Outcome.PASSED)
    found = f"robot_description has the lidar at [{x:.3f}, {y:.3f}, {yaw:.3f}]"
    return Check("lidar", Outcome.MISMATCH, f"{found}. Leave hardware.scan_pose out.")
