"""Compares the keys of a mobile base with what its controller says."""

from collections.abc import Iterator
from typing import Any

from ..drafts import Draft, LeftOut, Scene
from ..inspection import Check, Inspection, Outcome, Subscriber, limits_check, unasked
from .controllers import LIMITS, PARAMETERS, limit_of, wheel_separation_of
from .recognition import recognise_bases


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

    @classmethod
    def recognise(cls, scene: Scene) -> Iterator[Draft | LeftOut]:
        return recognise_bases(scene)
