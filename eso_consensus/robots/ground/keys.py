"""The keys under `hardware` that only ground robots have."""

import math
from dataclasses import dataclass

from ...scenario.schema import DERIVED, TINY, Floats, HardwareSection, key


@dataclass(frozen=True)
class GroundKeys(HardwareSection):
    origin: Floats = key(
        (0.0, 0.0, 0.0), "`[x, y, yaw]` of a base's odometry in the group's frame."
    )
    lookahead: float = key(0.1, "Metres from a differential base's axle to its output.", 0.001, 100)
    turn_limit: float | None = key(DERIVED, "A differential base's fastest turn, in rad/s.", TINY)
    turn_acceleration_limit: float | None = key(
        DERIVED, "The fastest change of that turn, in rad/s².", TINY, math.inf
    )
