"""Reads a bridge file of ros_gz_bridge."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from .conversions import CONVERSIONS, Conversion


class GazeboError(Exception):
    """Something that the user can mend. The message says how."""


@dataclass(frozen=True)
class Route:
    ros_topic: str
    gz_topic: str
    ros_type: str
    gz_type: str
    to_ros: bool
    convert: Conversion


def read_routes(path: Path) -> list[Route]:
    try:
        entries = yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise GazeboError(f"cannot read the bridge file {path}: {error}") from None
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise GazeboError(f"{path} is no bridge file. Write a list with an entry for each topic.")
    return [_route(entry, f"{path}, entry {count}") for count, entry in enumerate(entries, 1)]


def _route(entry: dict[str, Any], place: str) -> Route:
    either = entry.get("topic_name") or entry.get("ros_topic_name") or entry.get("gz_topic_name")
    if not either:
        raise GazeboError(f"{place} names no topic. Add topic_name.")
    direction = str(entry.get("direction", "BIDIRECTIONAL"))
    ros_type = str(entry.get("ros_type_name"))
    gz_type = str(entry.get("gz_type_name"))
    if (direction, ros_type, gz_type) not in CONVERSIONS:
        known = "".join(f"\n  {'  '.join(key)}" for key in CONVERSIONS)
        problem = f"the relay cannot carry {direction} {ros_type} {gz_type}"
        raise GazeboError(f"{place}: {problem}. Use ros_gz_bridge, or one of these:{known}")
    return Route(
        ros_topic=str(entry.get("ros_topic_name", either)),
        gz_topic=str(entry.get("gz_topic_name", either)),
        ros_type=ros_type,
        gz_type=gz_type,
        to_ros=direction == "GZ_TO_ROS",
        convert=CONVERSIONS[direction, ros_type, gz_type],
    )
