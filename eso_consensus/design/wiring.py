"""Refuses a file in which two agents would share a sensor or a motor."""

import posixpath

from ..robots.kinds import messages_of
from ..robots.messages import Messages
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
        key = f"agents.{name}.hardware"
        for part in messages.by_topic():
            commands = side.get(name, 0), posixpath.join("/", name, part.command_topic)
            if states == commands:
                problem = "it is the state_topic. Give the driver's."
                raise BadKeyError(f"{key}.command_topic", problem)
            if not agent.passive:
                _claim(writers.setdefault(commands, {}), part, name)
        for sensor in messages.sensors if agent.hardware else ():
            if (rival := readers.setdefault((states, sensor), name)) != name:
                raise BadKeyError(
                    f"{key}.joints" if file.channels_for(name) else f"{key}.joint",
                    f"{rival} also reads {sensor}, so one motor has no feedback. Name its joint, "
                    "or give it its own state_topic.",
                )


def _claim(claims: dict[str, str], messages: Messages, name: str) -> None:
    for motor in messages.motors or [WHOLE_TOPIC]:
        if rival := _rival(claims, motor):
            raise BadKeyError(
                f"agents.{name}.hardware.command_topic",
                f"{rival} also commands {messages.command_topic}, and each would overwrite "
                "the other. Give each its own controller and topic, or make them the "
                "channels of one agent.",
            )
        claims[motor] = name


def _rival(claims: dict[str, str], motor: str) -> str | None:
    """The agent that already commands `motor`, if any."""
    if motor == WHOLE_TOPIC:
        return next(iter(claims.values()), None)
    return claims.get(motor) or claims.get(WHOLE_TOPIC)
