"""What the name of a command topic says about the commands that it takes."""

import re

WORDS = {
    "position": {"position", "positions", "pos", "trajectory"},
    "velocity": {"velocity", "velocities", "vel", "speed"},
    "effort": {"effort", "efforts", "torque", "torques", "force", "current"},
}


def suggested_quantities(topic: str) -> list[str]:
    words = set(re.split("[/_]", topic.lower()))
    return [quantity for quantity, hints in WORDS.items() if words & hints]


def topic_warning(topic: str, quantity: str) -> str:
    """A warning if the topic's name suggests something else than the `quantity` that is sent."""
    suggested = suggested_quantities(topic)
    if not suggested or quantity in suggested:
        return ""
    return (
        f"the name of hardware.command_topic suggests {suggested[0]}, but it will be sent "
        f"{quantity} commands. Check hardware.interface."
    )
