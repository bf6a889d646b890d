"""Finds the multirotors among the running robots, and drafts their keys."""

import posixpath
from collections.abc import Iterator

from ...robots.messages import pose_in
from ...robots.multirotor.design import CHANNELS
from ...robots.multirotor.messages import MultirotorMessages
from ..inspection import Subscriber
from ..multirotors import COMMAND_FRAMES
from .scene import LEAST_SAMPLES, Draft, Entry, LeftOut, Scene, in_reach, measured_rate

GENTLE_SPEED = 0.3  # m/s
CLEARANCE = 1.0  # metres
IN_THE_AIR = 0.3  # metres. A base's pose is lower


def recognise_multirotors(scene: Scene) -> Iterator[Draft | LeftOut]:
    """MAVROS tells that it is one. Any other must be flying, or it looks like a base."""
    poses = [
        topic
        for topic, stream in scene.streams.items()
        if posixpath.basename(stream.type) in MultirotorMessages.state_types
        and len(stream.messages) >= LEAST_SAMPLES
        and not any(word in topic for word in ("setpoint", "goal", "global", "vision"))
    ]
    claimed: set[str] = set()
    for driver in sorted(scene.subscribers_of(MultirotorMessages.command_types), key=_doubt):
        is_mavros = "mav_frame" in (driver.parameters or {})
        nearby = in_reach(poses, driver.node)
        if is_mavros:
            nearby = [t for t in poses if t == _beside(driver, "local_position/pose")] or nearby
        if not nearby or not claimed.isdisjoint(nearby):
            continue
        position = pose_in(scene.streams[nearby[0]].messages[-1]).position
        if is_mavros or getattr(position, "z", 0.0) > IN_THE_AIR:
            claimed.update(nearby)
            yield _draft(scene, driver, nearby[0], [position.x, position.y, position.z])


def _doubt(driver: Subscriber) -> tuple[bool, bool]:
    return "mav_frame" not in (driver.parameters or {}), not driver.topic.endswith("/cmd_vel")


def _beside(driver: Subscriber, topic: str) -> str:
    return posixpath.join(posixpath.dirname(driver.node), topic)


def _draft(scene: Scene, driver: Subscriber, state_topic: str, outputs: list[float]) -> Draft:
    stream = scene.streams[state_topic]
    told = COMMAND_FRAMES.get(str((driver.parameters or {}).get("mav_frame")))
    doubt = "or world, if it takes velocities along its pose's axes"
    hardware = {
        "interface": Entry("multirotor"),
        "state_type": Entry(posixpath.basename(stream.type)),
        "command_type": Entry(posixpath.basename(driver.type)),
        "command_frame": Entry(told, "by mav_frame") if told else Entry("body", doubt, True),
        "origin": Entry([0, 0, 0, 0], "[x, y, z, yaw] of its pose's frame. Measure it", True),
    }
    keys = {
        "rate": measured_rate(stream.messages, stream.arrivals),
        "speed_limit": Entry(GENTLE_SPEED, "gentle, for a first run"),
    }
    return Draft(driver, state_topic, CHANNELS, outputs, keys, hardware, CLEARANCE)
