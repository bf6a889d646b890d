"""Builds a shared line's timetable, and the radio node at each of its ends."""

import math
import os
from collections.abc import Callable
from dataclasses import replace

from ..links.line import FLOAT_BITS, Line
from ..links.radio import EndSetup, RadioNode
from ..links.signature import Signer
from ..scenario.bridge import streams
from ..scenario.consistency import has_moving_leader
from ..scenario.hearing import heard, hops, listeners
from ..scenario.resolved import Scenario
from ..scenario.schema import ScenarioFile
from .topology import make_topologies
from .wire import make_wire

STEPS_PER_TOLERANCE = 10  # of a value on a shared line, so that rounding is no obstacle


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
