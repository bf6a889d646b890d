"""Rules that span several sections of a scenario."""

import math

from .bridge import require_ends
from .channels import channel_names, reference_values, reference_velocities
from .errors import BadKeyError, suggest
from .schema import MAX_CHANNELS, ScenarioFile

REAL_TIME = "hardware, faults, bridges, max_gap, holds, paths and moving leaders"


def has_moving_leader(scenario: ScenarioFile) -> bool:
    moving = scenario.reference is not None and scenario.reference.velocity is not None
    return moving or any(spec.passive for spec in scenario.agents.values())


def needs_real_time(scenario: ScenarioFile) -> bool:
    hardware = any(spec.hardware for spec in scenario.agents.values())
    gaps = any(spec.max_gap not in (None, math.inf) for spec in scenario.agents.values())
    links_can_fail = scenario.faults or scenario.bridge or scenario.on_member_loss == "hold"
    moves = has_moving_leader(scenario) or scenario.follows_paths
    return bool(hardware or gaps or links_can_fail or moves)


def drives_real_robots(scenario: ScenarioFile, stand_ins: bool) -> bool:
    return not stand_ins and any(spec.driven for spec in scenario.agents.values())


def switched_agents(scenario: ScenarioFile) -> list[str]:
    """Those that `enable` and `disable` mean: the ones that drive hardware, or else all."""
    return [name for name, spec in scenario.agents.items() if spec.driven] or list(scenario.agents)


def require_consistent(scenario: ScenarioFile) -> None:
    if scenario.bridge and not scenario.protocol.quantized:
        problem = "a serial line or a radio cannot carry exact values. Remove this key, or bridge."
        raise BadKeyError("protocol.quantized", problem)
    if scenario.on_member_loss == "hold" and not scenario.protocol.quantized:
        raise BadKeyError("on_member_loss", "exact values carry no holds. Write go_on.")
    _require_known_agents(scenario)
    _require_outages(scenario)
    require_ends(scenario)
    _require_channels(scenario)
    hardware = any(spec.hardware for spec in scenario.agents.values())
    if scenario.timing == "lockstep" and needs_real_time(scenario):
        raise BadKeyError("timing", f"{REAL_TIME} cannot run in lockstep. Use real_time.")
    if scenario.use_sim_time and not hardware:
        problem = "only hardware can follow another simulator's clock. Remove this key."
        raise BadKeyError("use_sim_time", problem)


def _require_known_agents(scenario: ScenarioFile) -> None:
    mentions: list[tuple[str, tuple[str, ...]]] = []
    if scenario.reference:
        if not scenario.reference.pinned:
            raise BadKeyError("reference.pinned", "nobody knows the reference. Name an agent.")
        mentions.append(("reference.pinned", scenario.reference.pinned))
    if scenario.faults:
        mentions += [("faults.outages", outage.agents or ()) for outage in scenario.faults.outages]
        mentions += [("faults.restarts", (restart.agent,)) for restart in scenario.faults.restarts]
    if scenario.bridge:
        mentions += [("bridge.ends", end.agents) for end in scenario.bridge.ends]
    for key, names in mentions:
        for name in names:
            if name not in scenario.agents:
                raise BadKeyError(key, f"unknown agent {name}. {suggest(name, scenario.agents)}")
            if key == "reference.pinned" and scenario.agents[name].passive:
                raise BadKeyError(key, f"{name} is passive, and follows nothing. Pin another.")


def _require_outages(scenario: ScenarioFile) -> None:
    if scenario.protocol.link_timeout is not None and scenario.shared_line:
        raise BadKeyError("protocol.link_timeout", "a shared line has bridge.timeout. Use that.")
    links = {frozenset((edge.a, edge.b)) for edge in scenario.graph.edges}
    for outage in scenario.faults.outages if scenario.faults else ():
        if outage.agents is not None and outage.edges is not None:
            raise BadKeyError("faults.outages", "one has both agents and edges. Keep one of them.")
        if outage.every is not None and outage.duration > outage.every:
            problem = f"one lasts {outage.duration:g} s, and comes every {outage.every:g} s."
            raise BadKeyError("faults.outages", f"{problem} Lower its duration.")
        for edge in outage.edges or ():
            if frozenset((edge.a, edge.b)) not in links:
                problem = f"the graph has no edge [{edge.a}, {edge.b}]. Name one that it has."
                raise BadKeyError("faults.outages", problem)


def _require_channels(scenario: ScenarioFile) -> None:
    lists = {f"agents.{name}.channels": spec.channels for name, spec in scenario.agents.items()}
    for key, names in {"channels": scenario.channels, **lists}.items():
        if names is not None and not 0 < len(set(names)) == len(names) <= MAX_CHANNELS:
            raise BadKeyError(key, f"give 1 to {MAX_CHANNELS} different names.")
    reference_values(scenario)
    reference_velocities(scenario)
    for name, spec in scenario.agents.items():
        if (hardware := spec.hardware) is None:
            continue
        key = f"agents.{name}.hardware"
        joints = channel_names(scenario, name)
        width = scenario.width_of(name)
        if hardware.joint and hardware.joints:
            raise BadKeyError(f"{key}.joint", "joints is given too. Keep one of them.")
        if not len(set(joints)) == len(joints) == width:
            problem = f"give {width} different names, one for each item of channels."
            raise BadKeyError(f"{key}.joints", problem)
