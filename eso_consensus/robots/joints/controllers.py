"""What the parameters of ros2_control's joint controllers say of the commands that they take."""

from ..inspection import Subscriber
from ..topic_names import suggested_quantities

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
