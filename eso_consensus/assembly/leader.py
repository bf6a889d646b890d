"""Whether a group follows a hand. That decides several derived values, and how agents move."""

from ..robots.kinds import robot_of
from ..scenario.schema import ScenarioFile


def follows_a_hand(scenario: ScenarioFile) -> bool:
    """A hand starts and stops at once, so no integral term may learn its speed.

    Robots with a body, and groups on a shared line, are too slow to do without that term. A
    simulated plant moves by its own dynamics, and not by hand.
    """
    protocol = scenario.protocol
    if protocol.integral_gain or protocol.scale.geometric or scenario.shared_line:
        return False
    agents = scenario.agents.items()
    leader = next((name for name, agent in agents if agent.passive and agent.hardware), None)
    return leader is not None and robot_of(scenario, leader).body is None
