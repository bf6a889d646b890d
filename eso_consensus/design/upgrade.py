"""Writes what a file of version 1 meant in today's keys."""

import math
from dataclasses import replace

from ..robots.kinds import robot_of
from ..scenario.consistency import has_moving_leader
from ..scenario.schema import AgentSection, ScenarioFile


def upgrade(file: ScenarioFile) -> ScenarioFile:
    """Version 1 had no anchor, no ramp, no integral term and no shortest turn.

    It had neither robots with a body nor moving leaders. They need these, and so they get them.
    """
    if file.version > 1:
        return file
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
