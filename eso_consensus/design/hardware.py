"""Checks a hardware agent's driver, and fills in what it omits."""

import math
from dataclasses import replace
from typing import Any

from ..plants.catalog import ARM, BASE
from ..robots.joints.urdf import joint_limits, read_urdf
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSpec, Hardware, Model, StandIn
from . import tuning
from .bases import with_turn_limit
from .notes import Fill

SERVO_HEADROOM = 1.15  # times speed_limit: the fastest that a servo is told to go
SERVOS = {"position": "position_servo", "velocity": "velocity_servo"}
SERVOS |= {"differential": BASE, "holonomic": BASE}
FROM_URDF = "from the URDF"


def with_limits(spec: AgentSpec, given: Hardware, channel: int, fill: Fill) -> AgentSpec:
    """One channel's limits, order and gain: those that the interface or the URDF decides."""
    effort = given.interface == "effort"
    joints = given.joints or (given.joint,)
    speed = spec.speed_limit
    limits = given.position_limits
    gain = spec.input_gain
    most = spec.command_limit if math.isfinite(spec.command_limit) else None
    # A complete scenario leaves nothing to look up, so its agents need no URDF.
    if given.urdf and (None in (speed, limits) or (effort and None in (most, gain))):
        robot = read_urdf(given.urdf)
        found = joint_limits(robot, joints[channel])
        speed = fill(speed, "speed_limit", found.speed, FROM_URDF)
        limits = fill(limits, "hardware.position_limits", found.position, FROM_URDF)
        if effort and math.isfinite(found.effort):
            most = fill(most, "command_limit", found.effort, FROM_URDF)
        if effort and gain is None:
            from ..robots.joints.inertia import effort_gains

            gain = tuning.rounded(effort_gains(robot, joints)[channel])
            gain = fill(None, "input_gain", gain, "from the URDF's inertia")
    order = spec.order
    if spec.passive:  # these only size the gate on its readings
        speed = speed or 1.0
        most = most or 1.0
    if not effort:
        if spec.order not in (None, 1):
            raise BadKeyError("order", f"by {given.interface}, it is 1. Leave it out.")
        if given.interface == "position" and gain not in (None, 1):
            raise BadKeyError("input_gain", "by position, it is 1. Leave it out, or use ratio.")
        if given.safe_command:
            problem = f"by {given.interface}, the agent has a stop of its own. Leave this out."
            raise BadKeyError("hardware.safe_command", problem)
        order = fill(order, "order", 1, "a servo is told its speed")
        gain = fill(gain, "input_gain", 1.0, "a servo does as it is told")
        if speed is None and most and gain and not given.mobile:
            speed = tuning.rounded(abs(gain) * most / SERVO_HEADROOM)
            speed = fill(None, "speed_limit", speed, "a little below command_limit")
        if speed is None or math.isinf(speed):
            problem = f"by {given.interface}, an agent must state its speed. Add it."
            raise BadKeyError("speed_limit", problem)
        fastest = tuning.rounded(SERVO_HEADROOM * speed / (abs(gain) or 1))
        # More than this, as from the defaults of a mixed group, would only serve a failed sensor.
        if most is not None and most > (2 if given.interface == "velocity" else 1) * fastest:
            most = None
        most = fill(most, "command_limit", fastest, "a speed a little above speed_limit")
    if most is None:
        problem = "a hardware agent must state its limit. Add command_limit beside hardware."
        raise BadKeyError("command_limit", problem)
    hardware = replace(given, position_limits=(-math.inf, math.inf) if limits is None else limits)
    return replace(
        spec, order=order, input_gain=gain, speed_limit=speed, command_limit=most, hardware=hardware
    )


def complete_hardware(spec: AgentSpec, given: Hardware, fill: Fill) -> Hardware:
    """One channel's driver, once the rest of its values are known."""
    if spec.feedback == "full_state":
        raise BadKeyError("feedback", "hardware gives only its output. Use observer.")
    if abs(given.safe_command) > spec.command_limit:
        raise BadKeyError("hardware.safe_command", "it is beyond command_limit. Lower it.")
    if given.command_type == "JointTrajectory" and given.interface != "position":
        problem = "a trajectory holds positions, whatever its controller commands. Use position."
        raise BadKeyError("hardware.interface", problem)
    limits = given.position_limits
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise BadKeyError("hardware.position_limits", "write them as [low, high].")
    if given.stale_timeout is not None and given.stale_timeout < 2 / spec.rate:
        problem = f"it is shorter than two samples. Use at least {2 / spec.rate:.3g}."
        raise BadKeyError("hardware.stale_timeout", problem)
    timeout = tuning.rounded(max(0.15, 5 / spec.rate))
    why_timeout = "five samples, and at least 0.15 s"
    # A servo's speed cannot leap, so only an effort has its full effect within a sample.
    kick = abs(spec.input_gain) * spec.command_limit / spec.rate**spec.order
    jump = tuning.jump_limit(given.resolution, given.noise, kick if spec.order > 1 else kick / 2)
    why_jump = "the sensor's noise and a sample of full command, and at least 0.01"
    return replace(
        with_turn_limit(spec, given, fill),
        stale_timeout=fill(given.stale_timeout, "hardware.stale_timeout", timeout, why_timeout),
        jump_limit=fill(given.jump_limit, "hardware.jump_limit", jump, why_jump),
        stand_in=_stand_in(spec, given, fill),
    )


def _stand_in(spec: AgentSpec, hardware: Hardware, fill: Fill) -> StandIn:
    given = hardware.stand_in
    parameters = dict[str, Any]()
    if spec.passive and not hardware.mobile:
        model = "chain"
    elif hardware.interface in SERVOS:
        model = SERVOS[hardware.interface]
    elif spec.order != 2:
        model = "chain"
    elif hardware.urdf:
        model = ARM
    else:
        model = "joint"
        (low, high) = hardware.position_limits
        # Its load swings about 0, and must not pass its limits before anyone arms it.
        centred = 3 * low + high < 0 < low + 3 * high or math.isinf(low) and math.isinf(high)
        load = min(10.0, abs(spec.input_gain) * spec.command_limit / 4)
        parameters["gravity"] = tuning.rounded(load) if centred else 0.0
    model = fill(given.model, "hardware.stand_in.model", model, "it fits the interface and order")
    if given.model is not None:
        parameters = {}
    gain = 1.0 if model == ARM else spec.input_gain
    limit = math.inf if hardware.interface == "position" else spec.command_limit
    own = {"resolution": hardware.resolution, "noise": hardware.noise, "delay": hardware.delay}
    own |= {"input_gain": gain, "command_limit": limit}
    missing: dict[str, Any] = {
        key: value for key, value in own.items() if getattr(given, key) is None
    }
    return replace(given, model=Model(model), parameters=parameters | given.parameters, **missing)
