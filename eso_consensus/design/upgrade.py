"""Writes what a file of version 1 meant in today's keys."""

import math
from collections.abc import Callable
from dataclasses import replace

from ..robots.kinds import robot_of
from ..scenario.channels import channels_of, combine, split
from ..scenario.consistency import has_moving_leader
from ..scenario.errors import BadKeyError
from ..scenario.resolved import Group
from ..scenario.schema import AgentSection, ScenarioFile

FIRST_WARM_UP = 0.2  # seconds: the least that version 1 gave to hardware


def upgrade(file: ScenarioFile) -> ScenarioFile:
    """Version 1 had no anchor, no ramp, no integral term and no shortest turn.

    It had neither robots with a body nor moving leaders. They need these, and so they get them.
    """
    if file.version > 1:
        return file
    if file.follows_paths:
        raise BadKeyError("version", "this does not go with agree_on: progress. Leave it out.")
    protocol = file.protocol
    if protocol.integral_gain is None and not has_moving_leader(file):
        protocol = replace(protocol, integral_gain=0.0)
    agents = {
        name: agent if robot_of(file, name).body else _upgraded(agent)
        for name, agent in file.agents.items()
    }
    return replace(file, protocol=protocol, agents=agents)


def _upgraded(agent: AgentSection) -> AgentSection:
    hardware = agent.hardware
    if hardware and hardware.shortest_turn is None:
        hardware = replace(hardware, shortest_turn=False)
    return replace(
        agent,
        anchor_gain=agent.anchor_gain or 0.0,
        acceleration_limit=agent.acceleration_limit or math.inf,
        hardware=hardware,
    )


def upgrade_warm_ups(file: ScenarioFile, derive: Callable[[ScenarioFile], Group]) -> ScenarioFile:
    """Write out the warm-ups that version 1 had, where `derive` gives shorter ones."""
    names = [
        name for name, it in file.agents.items() if it.hardware and it.observer.warm_up is None
    ]
    if file.version > 1 or not names:
        return file
    derived = derive(file)
    agents = dict(file.agents)
    for name in names:
        channels = []
        for given, found in zip(channels_of(file, agents[name]), split(derived, name), strict=True):
            warm_up = max(FIRST_WARM_UP, found.observer.warm_up)
            channels.append(replace(given, observer=replace(given.observer, warm_up=warm_up)))
        agents[name] = combine(channels)
    return replace(file, agents=agents)
