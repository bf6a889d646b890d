"""A scenario's links: the format of its streams, and a shared line with its radio nodes."""

import json
import math
import os
from collections.abc import Callable
from dataclasses import replace

from ..core.codec import Codec
from ..links.line import FLOAT_BITS, Line
from ..links.radio import EndSetup, RadioNode
from ..links.signature import Signer
from ..links.wire import Wire, notice_digits
from .bridge import packet_time, streams
from .consistency import has_moving_leader
from .dump import plain
from .encoder import own_encoder
from .hearing import has_roll, heard, hops, listeners
from .resolved import Scenario
from .schema import ScenarioFile
from .topology import make_topologies

BRIDGE_TIME = 0.01  # seconds for two bridges to pass a symbol on, on average
STEPS_PER_TOLERANCE = 10  # of a value on a shared line, so that rounding is no obstacle


def make_wire(scenario: Scenario) -> Wire:
    protocol = scenario.protocol
    scale = protocol.scale
    adaptive = scale.rule == "adaptive"
    lockstep = scenario.timing == "lockstep"
    codec = Codec(protocol.max_symbol, scale.initial, scale.decay, scale.floor, adaptive)
    from_value = lockstep and scale.start == "value"
    wire = Wire(codec, protocol.period, protocol.output_scale, lockstep, scenario.width, from_value)
    if make := own_encoder(scenario):  # it takes values in the output's units
        name = json.dumps(plain(protocol.encoder), sort_keys=True, default=str)
        return replace(wire, output_scale=1.0, own_encoder=make, encoder_name=name)
    return replace(
        wire,
        notice_digits=_notice_digits(scenario),
        progress=scenario.follows_paths,
        timeout=protocol.link_timeout,
    )


def link_delay(scenario: ScenarioFile) -> float:
    """The usual seconds for which a symbol is under way: half a packet's wait, and its own."""
    return 1.5 * packet_time(scenario) + BRIDGE_TIME if scenario.bridge else 0.0


def progress_slack(scenario: ScenarioFile, period: float) -> float:
    """Seconds of path by which a neighbour in step may seem to trail.

    It tells only whole periods, once in each, and half of one is left for jitter.
    """
    return 2.5 * period + 1.5 * link_delay(scenario)


def _notice_digits(scenario: ScenarioFile) -> int:
    return notice_digits(len(scenario.agents)) if has_roll(scenario) else 0


def timetable(scenario: ScenarioFile) -> Line:
    """The shared line, less what depends on the protocol."""
    bridge = scenario.shared_line
    assert bridge and bridge.value_bits
    return Line(
        speakers=tuple(map(tuple, streams(scenario))),
        channels=scenario.width,
        value_bits=bridge.value_bits,
        steered=scenario.reference is not None,
        baud=bridge.baud,
        turnaround=bridge.turnaround,
        latency=bridge.latency,
        duty_cycle=bridge.duty_cycle,
        air_baud=bridge.air_baud,
        signed=bridge.signed,
        notice_digits=_notice_digits(scenario),
    )


def staleness(scenario: ScenarioFile) -> float:
    """Seconds between the values that an agent hears over a shared line, or 0 without one."""
    return timetable(scenario).round if scenario.shared_line else 0.0


def make_line(scenario: Scenario) -> Line:
    line = timetable(scenario)
    wire = make_wire(scenario)
    step = 1
    if line.value_bits != FLOAT_BITS:
        units = wire.output_scale * scenario.tolerance / STEPS_PER_TOLERANCE / wire.unit
        step = max(1, math.ceil(units - 1e-6))  # a whole number must not round up
    return replace(line, step=step, protocol=wire.fingerprint)


def make_radio_node(
    scenario: Scenario, end: int, now: float, rng: Callable[[], float], key: bytes | None = None
) -> RadioNode:
    """A simulated line needs no `key`, as all its ends then take the same one."""
    bridge = scenario.shared_line
    assert bridge and bridge.timeout
    everyone = make_topologies(scenario)
    interval = scenario.protocol.repair_interval
    topologies = {str(name): everyone[name] for name in bridge.ends[end].agents}
    # Within a cycle, a forecast would feed on itself.
    followers = hops(topologies, listeners(heard(scenario)))
    upstream = everyone.keys() - followers.keys() if has_moving_leader(scenario) else set()
    setup = EndSetup(end, topologies, upstream, interval, bridge.timeout)
    line = make_line(scenario)
    signer = None
    if line.signed:
        random = os.urandom if key else lambda size: bytes(int(256 * rng()) for _ in range(size))
        signer = Signer(key or b"simulated", line.fingerprint, end, random)
    return RadioNode(line, make_wire(scenario), setup, now, rng, signer)
