"""What follows from a group's robots together: their spacing, and whether a hand leads them."""

import math

import numpy as np

from ..scenario.links import staleness
from ..scenario.resolved import Group
from ..scenario.schema import Floats, ScenarioFile
from .kinds import robot_of

TRACKING_ERROR = 0.08  # metres by which two robots together may stray from their setpoints
USUAL_EXTENT = 0.15  # metres: the radius of a small robot
LEAST_OVERLAP = 0.05  # metres. No two robots are so small that they can stand nearer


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


def _reach(scenario: ScenarioFile, *names: str) -> float:
    """The distances from these agents' centres to their setpoints, added up."""
    bodies = [robot_of(scenario, name).body for name in names]
    return sum(max(body.reach, body.lead) for body in bodies if body)


def tether_of(scenario: Group, name: str) -> float:
    """The furthest that a robot's setpoint may move from its centre."""
    return _reach(scenario, name) + TRACKING_ERROR / 2


def clearance_between(scenario: ScenarioFile, a: str, b: str) -> float:
    """A formation that is too tight for any clearance has none. The robots' sizes then count."""
    if scenario.clearance is None and (scenario.avoid or scenario.follows_paths):
        return extent_of(scenario, a) + extent_of(scenario, b)
    return scenario.clearance or 0.0


def safety_distance(scenario: Group, a: str, b: str) -> float:
    """The distance between two outputs that keeps the robots' centres clear, however they face."""
    clearance = clearance_between(scenario, a, b)
    return clearance + safety_margin(scenario, a, b) if clearance else 0.0


def safety_margin(scenario: ScenarioFile, a: str, b: str) -> float:
    """What that distance has on top of the clearance."""
    speed = max(np.max(scenario.agents[name].speed_limit or math.inf) for name in (a, b))
    unheard_travel = 0.0
    if scenario.shared_line and speed < math.inf:
        rounds = 2 if scenario.reference else 1  # a new reference takes every other turn
        unheard_travel = speed * rounds * staleness(scenario)
    return _reach(scenario, a, b) + TRACKING_ERROR + unheard_travel


def overlap_distance(scenario: Group, name: str, other: str) -> float:
    """The distance between two outputs within which the robots cannot really stand."""
    if not robot_of(scenario, other).body:
        return 0.0
    return max(LEAST_OVERLAP, (scenario.clearance or 0) - _reach(scenario, name, other))


def stretch_between(scenario: ScenarioFile, a: str, b: str) -> Floats:
    """For each axis of their space, the larger of two robots' factors on the clearance."""
    bodies = [body for name in (a, b) if (body := robot_of(scenario, name).body)]
    usual = (1.0,) * (scenario.width_of(a) - bodies[0].oriented)
    return tuple(map(max, usual, *(body.stretch or usual for body in bodies)))


def extent_of(scenario: ScenarioFile, name: str) -> float:
    """A robot's radius."""
    body = robot_of(scenario, name).body
    return (body and body.extent) or (scenario.clearance or 2 * USUAL_EXTENT) / 2
