"""What `diff_drive_controller` says of a base, and how its keys compare with that."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from .inspection import Check, Inspection, Outcome, Subscriber, limits_check, unasked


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


class GroundInspection(Inspection):
    robot: Any
    parameters = PARAMETERS

    def compare(self, controller: Subscriber | None, description: str) -> Iterator[Check]:
        if not (controller and wheel_separation_of(controller)):
            yield unasked("interface")
        elif self.robot.turns:
            yield Check("interface", Outcome.PASSED)
        else:
            problem = f"{controller.node} drives a differential base, not a holonomic one."
            mend = "Write hardware.interface: differential."
            yield Check("interface", Outcome.MISMATCH, f"{problem} {mend}")
        yield limits_check(list(self._excesses(controller))) if controller else unasked("limits")

    def _excesses(self, controller: Subscriber) -> Iterator[str]:
        own = {
            "speed_limit": self.channels[0].speed_limit,
            "acceleration_limit": self.channels[0].acceleration_limit,
            "hardware.turn_limit": self.robot.hardware.turn_limit or 0.0,
            "hardware.turn_acceleration_limit": self.robot.hardware.turn_acceleration_limit or 0.0,
        }
        for key, value in own.items():
            if value > (limit := limit_of(controller, key)):
                yield (
                    f"{controller.node} has {LIMITS[key].parameter} {limit:g}, not {value:g}. "
                    f"Write {key}: {limit:g}."
                )

    @property
    def caveat(self) -> str:
        if self.messages.state_type != "Odometry" or self.robot.hardware.pose_topic:
            return ""
        return "This rests on odometry, which does not see wheels slip or a wrong origin."
