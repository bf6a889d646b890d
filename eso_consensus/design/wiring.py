"""Refuses a file in which two agents would share a sensor or a motor."""

import posixpath

from ..robots.kinds import messages_of
from ..scenario.bridge import sides
from ..scenario.errors import BadKeyError
from ..scenario.schema import ScenarioFile

WHOLE_TOPIC = ""  # what an agent claims whose commands name no motor
Address = tuple[int, str]  # the end of a bridge, each of which is its own ROS graph, and a topic


def require_own_wiring(file: ScenarioFile) -> None:
    if not any(agent.hardware for agent in file.agents.values()):
        return
    side = sides(file)
    readers: dict[tuple[Address, str], str] = {}
    writers: dict[Address, dict[str, str]] = {}
    for name, agent in file.agents.items():
        messages = messages_of(file, name)
        states = side.get(name, 0), posixpath.join("/", name, messages.state_topic)
        commands = side.get(name, 0), posixpath.join("/", name, messages.command_topic)
        key = f"agents.{name}.hardware"
        if states == commands:
            raise BadKeyError(f"{key}.command_topic", "it is the state_topic. Give the driver's.")
        if not agent.passive:
            claims = writers.setdefault(commands, {})
            for motor in messages.motors or [WHOLE_TOPIC]:
                if rival := _rival(claims, motor):
                    raise BadKeyError(
                        f"{key}.command_topic",
                        f"{rival} also commands {messages.command_topic}, and each would overwrite "
                        "the other. Give each its own controller and topic, or make them the "
                        "channels of one agent.",
                    )
                claims[motor] = name
        for sensor in messages.sensors if agent.hardware else ():
            if (rival := readers.setdefault((states, sensor), name)) != name:
                raise BadKeyError(
                    f"{key}.joints" if file.channels else f"{key}.joint",
                    f"{rival} also reads {sensor}, so one motor has no feedback. Name its joint, "
                    "or give it its own state_topic.",
                )


def _rival(claims: dict[str, str], motor: str) -> str | None:
    """The agent that already commands `motor`, if any."""
    if motor == WHOLE_TOPIC:
        return next(iter(claims.values()), None)
    return claims.get(motor) or claims.get(WHOLE_TOPIC)
