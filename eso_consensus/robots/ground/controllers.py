"""What the parameters of `diff_drive_controller` say of a base."""

import math
from typing import NamedTuple

from ..inspection import Subscriber


class Limit(NamedTuple):
    parameter: str
    switch: str  # the parameter that turns it off, in the releases that have one


LIMITS = {  # by our key
    "speed_limit": Limit("linear.x.max_velocity", "linear.x.has_velocity_limits"),
    "acceleration_limit": Limit("linear.x.max_acceleration", "linear.x.has_acceleration_limits"),
    "hardware.turn_limit": Limit("angular.z.max_velocity", "angular.z.has_velocity_limits"),
    "hardware.turn_acceleration_limit": Limit(
        "angular.z.max_acceleration", "angular.z.has_acceleration_limits"
    ),
}
PARAMETERS = ("wheel_separation", *(name for limit in LIMITS.values() for name in limit))


def _positive(controller: Subscriber, name: str) -> float | None:
    """A parameter that is not set is NaN, or 0 in older releases."""
    value = (controller.parameters or {}).get(name)
    return value if isinstance(value, float) and value > 0 else None


def limit_of(controller: Subscriber, key: str) -> float:
    """The controller's own limit for one of our keys. It is infinite if there is none."""
    parameter, switch = LIMITS[key]
    if (controller.parameters or {}).get(switch) is False:
        return math.inf
    return _positive(controller, parameter) or math.inf


def wheel_separation_of(controller: Subscriber) -> float | None:
    """Only the controller of a differential base has one."""
    return _positive(controller, "wheel_separation")
