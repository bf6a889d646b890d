"""The keys under `hardware` that only ground robots have."""

import math
from dataclasses import dataclass

from ...scenario.schema import DERIVED, TINY, Floats, HardwareSection, Topic, key


@dataclass(frozen=True)
class GroundKeys(HardwareSection):
    origin: Floats = key(
        (0.0, 0.0, 0.0),
        "Where its odometry starts in the group's frame: `[x, y, yaw]`, or `[x, y, z, yaw]`.",
    )
    lookahead: float = key(0.1, "Metres from a differential base's axle to its output.", 0.001, 100)
    turn_limit: float | None = key(DERIVED, "A base's fastest turn, in rad/s.", TINY)
    turn_acceleration_limit: float | None = key(
        DERIVED, "The fastest change of that turn, in rad/s².", TINY, math.inf
    )
    reverse: bool = key(True, "`false`: a differential base never drives backwards.")
    pose_topic: Topic | None = key(
        None, "A base's occasional poses in the group's frame. They replace `origin`."
    )
    scan_topic: Topic | None = key(None, "A base's `LaserScan`, of which it keeps clear.")
    scan_pose: Floats | None = key(
        None, "`[x, y, yaw]` of that lidar on the base, if no `robot_description` tells."
    )
    sees_others: bool = key(True, "`false`: that lidar looks over or under the other robots.")
    radius: float | None = key(
        None,
        "The radius of a circle that holds a base. Without it, half of `clearance`.",
        0.001,
        100,
    )
