"""Finds the arms among the running robots, and drafts their keys."""

import math
import posixpath
from collections.abc import Iterator

import numpy as np

from ...robots.joints.arm import ROTOR_INERTIA
from ...robots.joints.urdf import UNLIMITED, Limits, described_limits, parse_urdf
from ...scenario.derived import rounded
from ...scenario.errors import BadKeyError, ScenarioError, listing
from ...scenario.schema import MAX_CHANNELS
from ..arms import joints_of, quantity_of
from ..inspection import Subscriber
from .scene import (
    LEAST_SAMPLES,
    Draft,
    Entry,
    LeftOut,
    Scene,
    Stream,
    for_each,
    in_reach,
    is_inactive,
    measured_rate,
    measured_sensor,
)

GENTLE_SPEED = 0.3  # rad/s, at which there is time to reach the emergency stop
GENTLE_SHARE = 0.2  # of the URDF's speed and effort
RAMP_TIME = 0.3  # seconds to reach the gentle speed
FROM_DESCRIPTION = "from robot_description"


def recognise_joints(scene: Scene) -> Iterator[Draft | LeftOut]:
    """One draft for each set of joints, by the controller that is likeliest to be active."""
    subscribers = scene.subscribers_of(["Float64MultiArray", "JointTrajectory"])
    orders = _common_orders(subscribers)
    claimed: set[tuple[str, str]] = set()
    for controller in subscribers:
        joints = joints_of(controller)
        order = orders.get(frozenset(joints), joints)
        state_topic = _state_topic(scene, controller, joints)
        if is_inactive(controller):
            yield LeftOut(controller.topic, "its controller is not active")
        elif not (0 < len(joints) <= MAX_CHANNELS and quantity_of(controller)):
            yield LeftOut(
                controller.topic, "its subscriber does not report its joints and interface"
            )
        elif not state_topic:
            yield LeftOut(controller.topic, "no JointState nearby gives all of its joints")
        elif rivals := _rivals(controller, subscribers):
            mend = "it is not known which is active. Source ros2_control, or unload the others"
            yield LeftOut(controller.topic, f"{listing(rivals)} has the same joints, and {mend}")
        elif claimed & {(state_topic, joint) for joint in joints}:
            yield LeftOut(controller.topic, "another controller has the same joints")
        elif order != joints and not _names_its_joints(controller):
            yield LeftOut(controller.topic, "its array has the others' joints in another order")
        else:
            claimed |= {(state_topic, joint) for joint in joints}
            yield _draft(scene, controller, order, state_topic)


def _rivals(controller: Subscriber, subscribers: list[Subscriber]) -> list[str]:
    """Of a controller that may be inactive. Such a one still subscribes, and tells its joints."""
    if controller.activity.states == {"active"}:
        return []
    home = posixpath.dirname(controller.node)
    return [
        other.node
        for other in subscribers
        if other.node != controller.node
        and posixpath.dirname(other.node) == home
        and not is_inactive(other)
        and {*joints_of(other)} & {*joints_of(controller)}
    ]


def _names_its_joints(controller: Subscriber) -> bool:
    return controller.type.endswith("/JointTrajectory")


def _common_orders(controllers: list[Subscriber]) -> dict[frozenset[str], list[str]]:
    """A channel must be the same joint on each arm. Arrays decide, as their order is fixed."""
    orders: dict[frozenset[str], list[str]] = {}
    for controller in sorted(controllers, key=_names_its_joints):
        if not is_inactive(controller):
            orders.setdefault(frozenset(joints_of(controller)), joints_of(controller))
    return orders


def _with_joints(stream: Stream, joints: list[str]) -> Stream:
    """Only the messages that give a position for each of these joints."""
    kept = [
        index
        for index, message in enumerate(stream.messages)
        if set(joints) <= set(message.name[: len(message.position)])
    ]
    return Stream(
        stream.type, [stream.messages[i] for i in kept], [stream.arrivals[i] for i in kept]
    )


def _state_topic(scene: Scene, controller: Subscriber, joints: list[str]) -> str | None:
    """The nearest that gives all the joints, unless another is much faster.

    Some drivers publish only a slow copy under the usual name.
    """
    topics = [topic for topic, s in scene.streams.items() if s.type == "sensor_msgs/JointState"]
    counts = {
        topic: len(_with_joints(scene.streams[topic], joints).messages)
        for topic in in_reach(topics, controller.node)
        if "command" not in topic and "desired" not in topic  # those hold targets
    }
    # A namespace above may be another robot's, with joints of the same names.
    home = posixpath.join(posixpath.dirname(controller.node), "")
    counts = {t: count for t, count in counts.items() if count and t.startswith(home)} or counts
    enough = max(LEAST_SAMPLES, max(counts.values(), default=0) / 2)
    return next((topic for topic, count in counts.items() if count >= enough), None)


def _draft(scene: Scene, controller: Subscriber, joints: list[str], state_topic: str) -> Draft:
    stream = _with_joints(scene.streams[state_topic], joints)
    readings = np.array([[m.position[m.name.index(j)] for j in joints] for m in stream.messages])
    texts = (scene.descriptions[topic] for topic in in_reach(scene.descriptions, controller.node))
    description = next((text for text in texts if {*joints} <= described_limits(text).keys()), "")
    limits = [described_limits(description).get(joint, UNLIMITED) for joint in joints]
    quantity = quantity_of(controller)

    speeds = [rounded(min(GENTLE_SPEED, GENTLE_SHARE * joint.speed)) for joint in limits]
    keys = {
        "rate": measured_rate(stream.messages, stream.arrivals),
        "speed_limit": Entry(for_each(speeds), "gentle, for a first run"),
        "acceleration_limit": Entry(for_each([rounded(speed / RAMP_TIME) for speed in speeds])),
    }
    if quantity == "effort":
        keys |= _effort_keys(description, joints, limits)
    hardware = {
        "interface": Entry(quantity),
        "joints": Entry(joints, "the controller's"),
        "command_type": Entry(posixpath.basename(controller.type)),
        **_ranges(limits),
        **measured_sensor(readings),
    }
    channels = tuple(f"joint_{number}" for number in range(1, len(joints) + 1))
    return Draft(controller, state_topic, channels, readings[-1].tolist(), keys, hardware)


def _ranges(limits: list[Limits]) -> dict[str, Entry]:
    positions = for_each([list(joint.position) for joint in limits])
    entries = {"position_limits": Entry(positions, FROM_DESCRIPTION)}
    if UNLIMITED in limits:
        entries = {"position_limits": Entry(positions, "no robot_description gives them", True)}
    if any(joint.continuous for joint in limits):
        wraps = [round(math.tau, 9) if joint.continuous else 0 for joint in limits]
        entries["wrap"] = Entry(for_each(wraps), f"continuous joints, {FROM_DESCRIPTION}")
    return entries


def _effort_keys(description: str, joints: list[str], limits: list[Limits]) -> dict[str, Entry]:
    from ...robots.joints.inertia import effort_gains

    try:
        robot = parse_urdf(description, "robot_description")
        found = effort_gains(robot, tuple(joints), (ROTOR_INERTIA,) * len(joints))
        gains = [rounded(gain) for gain in found]
    except (ScenarioError, BadKeyError):  # no description, or one without inertias
        gains = [1.0]
    efforts = [GENTLE_SHARE * j.effort if math.isfinite(j.effort) else 1.0 for j in limits]
    return {
        "input_gain": Entry(for_each(gains), "measure it with identify before arming", True),
        "command_limit": Entry(for_each([*map(rounded, efforts)]), "it must hold the load", True),
    }
