"""Checks a group of mobile bases, and fills in what one of them omits."""

import itertools
import math
from dataclasses import replace

from ..assembly.agent import standoff
from ..scenario.channels import split
from ..scenario.errors import BadKeyError
from ..scenario.hearing import heard
from ..scenario.schema import AgentSpec, Hardware, PerChannel, Scenario
from .notes import Fill
from .tuning import rounded

TWISTS = ("Twist", "TwistStamped")
POSES = ("Odometry", "PoseStamped")


def require_fitting_driver(scenario: Scenario, spec: AgentSpec, hardware: Hardware) -> None:
    for key, kinds in ("command_type", TWISTS), ("state_type", POSES):
        if (getattr(hardware, key) in kinds) != hardware.mobile:
            mend = f"Use {' or '.join(kinds)}." if hardware.mobile else "Set hardware.interface."
            raise BadKeyError(f"hardware.{key}", f"it does not fit {hardware.interface}. {mend}")
    if not hardware.mobile:
        return
    if scenario.width != 2:
        raise BadKeyError("hardware.interface", "a base agrees on a place. Add channels: [x, y].")
    if len(hardware.origin) != 3:
        raise BadKeyError("hardware.origin", "write it as [x, y, yaw].")
    for key in "speed_limit", "acceleration_limit", "anchor_gain", "command_limit":
        if isinstance(getattr(spec, key), PerChannel):
            raise BadKeyError(key, "for a base it holds over the ground. Give one value.")
    unused = {"ratio": spec.ratio != 1, "input_gain": spec.input_gain not in (None, 1)}
    unused |= {"hardware.wrap": bool(hardware.wrap), "hardware.urdf": bool(hardware.urdf)}
    for key in filter(unused.get, unused):
        raise BadKeyError(key, "a base has no use for it. Leave it out.")


def with_turn_limit(spec: AgentSpec, hardware: Hardware, fill: Fill) -> Hardware:
    if hardware.interface != "differential" or spec.passive:
        return hardware
    turn = rounded(spec.speed_limit / hardware.lookahead)
    reason = "speed_limit, at lookahead"
    return replace(
        hardware, turn_limit=fill(hardware.turn_limit, "hardware.turn_limit", turn, reason)
    )


def require_room(scenario: Scenario) -> None:
    """The formation must leave its robots the clearance, and the room that they need to keep it."""
    if not scenario.clearance:
        return
    if not all(spec.mobile for spec in scenario.agents.values()):
        raise BadKeyError("clearance", "it is for a group of mobile bases alone. Leave it out.")
    places = {n: [c.offset for c in split(scenario, n)] for n in scenario.agents}
    linked = heard(scenario)
    ordered = sorted(places, key=places.__getitem__)
    widest = max(standoff(scenario, name, name) for name in places)
    for i, a in enumerate(ordered):
        for b in itertools.islice(ordered, i + 1, None):
            if places[b][0] - places[a][0] > widest:
                break
            gap = math.dist(places[a], places[b])
            avoid = a in linked[b] or b in linked[a]
            if gap < (least := standoff(scenario, a, b) if avoid else scenario.clearance):
                raise BadKeyError(
                    "clearance",
                    f"the offsets of {a} and {b} are {gap:.3g} apart, and they need {least:.3g} to "
                    "keep it. Widen the formation, or lower clearance or hardware.lookahead."
                    + (" A faster line or slower bases need less." if scenario.shared_line else ""),
                )
