"""Rules that span several sections of a scenario."""

import posixpath

from .bridge import require_ends, sides
from .channels import joint_names, reference_values
from .errors import BadKeyError, suggest
from .schema import MAX_CHANNELS, Scenario

REAL_TIME = "hardware, faults, bridges and moving leaders"


def has_moving_leader(scenario: Scenario) -> bool:
    moving = scenario.reference is not None and scenario.reference.velocity is not None
    return moving or any(spec.passive for spec in scenario.agents.values())


def needs_real_time(scenario: Scenario) -> bool:
    hardware = any(spec.hardware for spec in scenario.agents.values())
    return bool(hardware or scenario.faults or scenario.bridge or has_moving_leader(scenario))


def switched_agents(scenario: Scenario) -> list[str]:
    """Those that `enable` and `disable` mean: the ones that drive hardware, or else all."""
    return [name for name, spec in scenario.agents.items() if spec.driven] or list(scenario.agents)


def require_consistent(scenario: Scenario) -> None:
    _require_known_agents(scenario)
    require_ends(scenario)
    _require_channels(scenario)
    _require_own_motors(scenario)
    _require_own_sensors(scenario)
    hardware = any(spec.hardware for spec in scenario.agents.values())
    if scenario.timing == "lockstep" and needs_real_time(scenario):
        raise BadKeyError("timing", f"{REAL_TIME} cannot wait. Use real_time.")
    if scenario.use_sim_time and not hardware:
        problem = "only hardware can follow another simulator's clock. Remove this key."
        raise BadKeyError("use_sim_time", problem)


def _require_known_agents(scenario: Scenario) -> None:
    mentions: list[tuple[str, tuple[str, ...]]] = []
    if scenario.reference:
        if not scenario.reference.pinned:
            raise BadKeyError("reference.pinned", "nobody knows the reference. Name an agent.")
        mentions.append(("reference.pinned", scenario.reference.pinned))
    if scenario.faults:
        mentions += [("faults.outages", outage.agents) for outage in scenario.faults.outages]
        mentions += [("faults.restarts", (restart.agent,)) for restart in scenario.faults.restarts]
    if scenario.bridge:
        mentions += [("bridge.ends", end.agents) for end in scenario.bridge.ends]
    for key, names in mentions:
        for name in names:
            if name not in scenario.agents:
                raise BadKeyError(key, f"unknown agent {name}. {suggest(name, scenario.agents)}")
            if key == "reference.pinned" and scenario.agents[name].passive:
                raise BadKeyError(key, f"{name} is passive, and follows nothing. Pin another.")


def _require_channels(scenario: Scenario) -> None:
    channels = scenario.channels
    width = scenario.width
    if channels is not None and not 0 < len(set(channels)) == len(channels) <= MAX_CHANNELS:
        raise BadKeyError("channels", f"give 1 to {MAX_CHANNELS} different names.")
    reference_values(scenario)
    reference_values(scenario, "velocity")
    for name, spec in scenario.agents.items():
        if (hardware := spec.hardware) is None:
            continue
        key = f"agents.{name}.hardware"
        joints = joint_names(scenario, name)
        if hardware.joint and hardware.joints:
            raise BadKeyError(f"{key}.joint", "joints is given too. Keep one of them.")
        if not len(set(joints)) == len(joints) == width:
            problem = f"give {width} different names, one for each item of channels."
            raise BadKeyError(f"{key}.joints", problem)
        if width > 1 and hardware.command_type == "Float64":
            raise BadKeyError(f"{key}.command_type", "it holds one value. Use Float64MultiArray.")


def _require_own_sensors(scenario: Scenario) -> None:
    readers: dict[tuple[int, str, str], str] = {}
    side = sides(scenario)
    for name, spec in scenario.agents.items():
        if (hardware := spec.hardware) is None:
            continue
        key = f"agents.{name}.hardware"
        topic = posixpath.join("/", name, hardware.state_topic)
        if topic == posixpath.join("/", name, hardware.command_topic):
            raise BadKeyError(f"{key}.command_topic", "it is the state_topic. Give the driver's.")
        for joint in ["a base's pose"] if hardware.mobile else joint_names(scenario, name):
            if (other := readers.setdefault((side.get(name, 0), topic, joint), name)) != name:
                problem = (
                    f"{other} also reads {joint}, so one motor has no feedback. Name its joint."
                )
                raise BadKeyError(f"{key}.joints" if scenario.channels else f"{key}.joint", problem)


def _require_own_motors(scenario: Scenario) -> None:
    side = sides(scenario)
    users: dict[tuple[int, str], dict[str | None, str]] = {}
    for name, spec in scenario.agents.items():
        topic = spec.hardware.command_topic if spec.hardware else "command"
        if spec.passive:
            continue
        named = spec.hardware and spec.hardware.command_type == "JointState"
        others = users.setdefault((side.get(name, 0), posixpath.join("/", name, topic)), {})
        for joint in joint_names(scenario, name) if named else [None]:
            if others and (joint is None or None in others or joint in others):
                raise BadKeyError(
                    f"agents.{name}.hardware.command_topic",
                    f"{others.get(joint) or next(iter(others.values()))} also commands {topic}, "
                    "and each would overwrite the other. Give each its own controller and topic, "
                    "or make them the channels of one agent.",
                )
            others[joint] = name
