"""Finds the mobile bases among the running robots, and drafts their keys."""

import posixpath
from collections.abc import Iterator

import numpy as np

from ...robots.ground.design import TURN_ACCELERATION
from ...robots.ground.messages import POSE_TYPES, SCAN_TYPE, GroundMessages
from ...scenario.derived import rounded
from ..bases import limit_of, wheel_separation_of
from ..inspection import Subscriber
from .scene import (
    LEAST_SAMPLES,
    Draft,
    Entry,
    LeftOut,
    Scene,
    in_reach,
    is_inactive,
    measured_rate,
    measured_sensor,
)

# In m/s, m/s², rad/s and rad/s². Wheels slip on harder starts and turns, unseen by odometry.
GENTLE = {
    "speed_limit": 0.15,
    "acceleration_limit": 0.3,
    "hardware.turn_limit": 1.0,
    "hardware.turn_acceleration_limit": TURN_ACCELERATION,
}
USUAL_TRACK = 0.3  # metres between the wheels, if the driver does not tell
LOCALISERS = "amcl_pose", "pose"  # the topics of AMCL, and of motion capture
OVERHANG = 0.1  # metres by which a base is taken to be wider than its track

AID_TYPES = {*POSE_TYPES, SCAN_TYPE}  # of the topics that may belong to a base


def recognise_bases(scene: Scene) -> Iterator[Draft | LeftOut]:
    """One draft for each odometry. Of a chain of Twist topics, it takes the driver's own."""

    def doubt(subscriber: Subscriber) -> tuple[bool, bool]:
        return not wheel_separation_of(subscriber), not subscriber.topic.endswith("/cmd_vel")

    odometries = [topic for topic, s in scene.streams.items() if s.type == "nav_msgs/Odometry"]
    claimed: set[str] = set()
    for controller in sorted(scene.subscribers_of(GroundMessages.command_types), key=doubt):
        nearby = in_reach(odometries, controller.node)
        if is_inactive(controller):
            yield LeftOut(controller.topic, "its controller is not active")
        elif not nearby or len(scene.streams[nearby[0]].messages) < LEAST_SAMPLES:
            yield LeftOut(controller.topic, "no Odometry comes from its robot")
        elif claimed.isdisjoint(nearby):
            claimed.add(nearby[0])
            yield _draft(scene, controller, nearby[0])


def _aids(scene: Scene, controller: Subscriber, track: float | None) -> dict[str, Entry]:
    """Its lidar and its localiser. A topic above its namespace may be another robot's."""
    home = posixpath.join(posixpath.dirname(controller.node), "")
    scans = [topic for topic, kind in scene.aids.items() if kind == SCAN_TYPE]
    poses = [topic for topic in scene.aids if posixpath.basename(topic) in LOCALISERS]
    found = {}
    for key, topics in ("scan_topic", scans), ("pose_topic", poses):
        if nearby := [t for t in in_reach(topics, controller.node) if t.startswith(home)]:
            doubt = "check that it is the right one of several" * (len(nearby) > 1)
            found[key] = Entry(nearby[0], doubt, bool(doubt))
    if "scan_topic" in found:
        radius = rounded(((track or USUAL_TRACK) + OVERHANG) / 2)
        found["radius"] = Entry(radius, "of a circle that holds it", True)
    return found


def _draft(scene: Scene, controller: Subscriber, state_topic: str) -> Draft:
    stream = scene.streams[state_topic]
    points = [message.pose.pose.position for message in stream.messages]
    readings = np.array([[point.x, point.y] for point in points])
    track = wheel_separation_of(controller)
    limits = {
        key: Entry(min(gentle, limit_of(controller, key)), "gentle, and within the driver's")
        for key, gentle in GENTLE.items()
    }
    interface = Entry("differential", "or holonomic, if it can move sideways", guessed=True)
    hardware = {
        "interface": Entry("differential") if track else interface,
        "command_type": Entry(posixpath.basename(controller.type)),
        "turn_limit": limits.pop("hardware.turn_limit"),
        "turn_acceleration_limit": limits.pop("hardware.turn_acceleration_limit"),
        "origin": Entry([0, 0, 0], "[x, y, yaw] where its odometry started. Measure it", True),
        **measured_sensor(readings),
    }
    hardware |= _aids(scene, controller, track)
    if "pose_topic" in hardware:
        del hardware["origin"]
    keys = {"rate": measured_rate(stream.messages, stream.arrivals), **limits}
    clearance = rounded((track or USUAL_TRACK) + OVERHANG)
    outputs = readings[-1].tolist()
    return Draft(controller, state_topic, ("x", "y"), outputs, keys, hardware, clearance)
