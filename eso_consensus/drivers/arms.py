"""What a joint controller and a URDF say of an arm, and how its keys compare with that."""

import math
import posixpath
from collections.abc import Iterator
from typing import Any

from ..robots.joints.urdf import described_limits
from ..robots.topic_names import suggested_quantities
from ..scenario.errors import listing
from .inspection import Check, Inspection, Outcome, Subscriber, limits_check, unasked

LIMIT_ROUNDING = 0.01  # by which a limit in the file may exceed the URDF's, as it was rounded


PARAMETERS = "joints", "interface_name", "allow_partial_joints_goal"


def joints_of(controller: Subscriber) -> list[str]:
    """In the order of its array. It is empty if the controller does not tell."""
    joints = (controller.parameters or {}).get("joints")
    named = isinstance(joints, list) and all(isinstance(joint, str) for joint in joints)
    return list(joints or ()) if named else []


def interface_of(controller: Subscriber) -> str:
    """A trajectory holds positions, whichever `command_interfaces` its controller then drives."""
    if controller.type.endswith("/JointTrajectory"):
        return "position"
    return str((controller.parameters or {}).get("interface_name", ""))


def quantity_of(controller: Subscriber) -> str | None:
    """The `hardware.interface` that suits it, if its own interface has a name that tells."""
    interface = interface_of(controller)
    if interface == "acceleration":  # like a torque, it makes the joint one of order 2
        return "effort"
    return next(iter(suggested_quantities(interface)), None)


class JointInspection(Inspection):
    robot: Any
    parameters = PARAMETERS
    reads_description = True

    def compare(self, controller: Subscriber | None, description: str) -> Iterator[Check]:
        yield self._interface(controller)
        yield self._joints(controller)
        yield self._limits(description)

    def _interface(self, controller: Subscriber | None) -> Check:
        own = self.robot.quantity
        taken = quantity_of(controller) if controller else None
        if controller and taken not in (None, own):
            problem = f"{controller.node} takes {interface_of(controller)} commands, not {own}."
            mend = f"Write hardware.interface: {taken}."
            return Check("interface", Outcome.MISMATCH, f"{problem} {mend}")
        return Check("interface", Outcome.PASSED) if taken else unasked("interface")

    def _joints(self, controller: Subscriber | None) -> Check:
        theirs = joints_of(controller) if controller else []
        if not (controller and theirs):
            return unasked("joints")
        own = self.messages.names
        if self._fit(own, theirs, controller):
            return Check("joints", Outcome.PASSED)
        problem = f"{controller.node} has the joints {_list(theirs)}, not {_list(own)}."
        mend = f"Write hardware.joints: {_list(theirs)}"
        if len(own) != len(theirs):
            mend += f", and give channels {len(theirs)} names"
        elif set(own) == set(theirs):
            problem += " An array must have the controller's order."
        return Check("joints", Outcome.MISMATCH, f"{problem} {mend}.")

    def _fit(self, own: list[str], theirs: list[str], controller: Subscriber) -> bool:
        """Only a message that names its joints may have them in another order, or omit some."""
        command_type = self.messages.command_type
        if command_type not in ("JointTrajectory", "JointState"):
            return own == theirs
        partial = (controller.parameters or {}).get("allow_partial_joints_goal")
        if partial or command_type == "JointState":
            return set(own) <= set(theirs)
        return set(own) == set(theirs)

    def _limits(self, description: str) -> Check:
        described = described_limits(description)
        if not described.keys() & self.messages.names:
            return unasked("limits")
        excesses = []
        unwrapped = []
        for name, agent in zip(self.messages.names, self.channels, strict=True):
            if (limits := described.get(name)) is None:
                continue
            assert agent.hardware
            says = f"robot_description limits {name} to"
            if limits.speed + LIMIT_ROUNDING < agent.speed_limit < math.inf:
                excesses.append(
                    f"{says} a speed of {limits.speed:g}, not {agent.speed_limit:g}. "
                    f"Write speed_limit: {limits.speed:g}."
                )
            low, high = limits.position
            own_low, own_high = agent.hardware.position_limits
            too_low = -math.inf < own_low < low - LIMIT_ROUNDING
            if too_low or high + LIMIT_ROUNDING < own_high < math.inf:
                excesses.append(
                    f"{says} [{low:g}, {high:g}], not [{own_low:g}, {own_high:g}]. "
                    "Write those as its hardware.position_limits."
                )
            if limits.continuous and agent.hardware.wrap is None:
                unwrapped.append(name)
        if unwrapped:
            excesses.append(
                f"robot_description lets {listing(unwrapped)} turn without end. If the readings "
                f"wrap, write hardware.wrap: {math.tau:.9f}, and otherwise 0."
            )
        return limits_check(excesses)

    def goal_status_topic(self, command_topic: str) -> str | None:
        if self.messages.command_type != "JointTrajectory":
            return None
        controller = posixpath.dirname(command_topic)
        return posixpath.join(controller, "follow_joint_trajectory/_action/status")


def _list(names: list[str]) -> str:
    return f"[{', '.join(names)}]"
