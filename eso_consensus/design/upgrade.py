"""Turns a file of version 1 into today's keys. Nothing else asks for a file's version."""

import math
from dataclasses import replace

from ..robots.kinds import robot_of
from ..scenario.consistency import has_moving_leader
from ..scenario.schema import AgentSection, Rules, ScenarioFile

FIRST_RULES = Rules(
    shortest_turn=False,
    common_pose=False,  # such a group ran until an agent met its limit, and so it still may
    long_runs=False,
    least_hardware_warm_up=0.2,
)


def upgrade(file: ScenarioFile) -> ScenarioFile:
    """Version 1 derived no anchor, no ramp and no integral term, so those are written out.

    It had neither robots with a body nor moving leaders. They need these, and so they get them.
    """
    if file.version > 1:
        return file
    protocol = file.protocol
    if protocol.integral_gain is None and not has_moving_leader(file):
        protocol = replace(protocol, integral_gain=0.0)
    agents = {
        name: agent if robot_of(file, name).body else _with_the_papers_law(agent)
        for name, agent in file.agents.items()
    }
    return replace(file, protocol=protocol, agents=agents, rules=FIRST_RULES)


def _with_the_papers_law(agent: AgentSection) -> AgentSection:
    return replace(
        agent,
        anchor_gain=agent.anchor_gain or 0.0,
        acceleration_limit=agent.acceleration_limit or math.inf,
    )
