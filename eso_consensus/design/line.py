"""Sizes a shared line, and refuses one that cannot carry the group."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..links.line import FLOAT_BITS, MAX_PACKET, Line
from ..robots.readings import start_outputs
from ..scenario.channels import channels_of, reference_values
from ..scenario.derived import Notes, rounded
from ..scenario.errors import BadKeyError
from ..scenario.links import STEPS_PER_TOLERANCE, make_line, make_wire, timetable
from ..scenario.resolved import Scenario
from ..scenario.schema import ScenarioFile
from .hardware import design_of

WIDEST_INTEGER = 24  # bits; a float32 holds as many, and has no limit to its reach
TIMEOUT_ROUNDS = 8  # with 30% loss, a sound end is silent for so long once in 15,000 rounds
LEAST_ROUNDS = 3  # of a timeout: a reference takes every other turn, and one packet may be lost
LONGEST_ROUND = 60.0  # seconds; beyond it, agreeing would take hours
LONGEST_DRIVEN_ROUND = 5.0  # seconds; `disable` may take three rounds
BAUDS = 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200


def value_range(file: ScenarioFile) -> float:
    """Twice the largest value that the file mentions, and at least what its robots usually span."""
    values = [*(2 * end for end in file.start_span), *reference_values(file)]
    usual = 0.0
    for name, agent in file.agents.items():
        design = design_of(file, name)
        usual = max(usual, design.value_range)
        channels = channels_of(file, agent)
        for channel, start in zip(channels, start_outputs(design.robot, channels), strict=True):
            outputs = [0.0, start]
            if channel.hardware:
                outputs += channel.hardware.position_limits or ()
            if design.robot.body:
                outputs += design.robot.body.home
            values += [(output - channel.offset) / (channel.ratio or 1) for output in outputs]
    return max(usual, *(2 * abs(value) for value in values if math.isfinite(value)))


def _value_bits(scenario: ScenarioFile) -> int:
    """The widest that take no more bytes than the reach needs."""
    counts = 2 * value_range(scenario) * STEPS_PER_TOLERANCE / scenario.tolerance
    needed = max(8, math.ceil(math.log2(counts)))
    size = math.ceil(needed * scenario.width / 8)
    bits = 8 * size // scenario.width
    return bits if bits <= WIDEST_INTEGER else FLOAT_BITS


def _require_small_packets(line: Line) -> None:
    if (size := max(line.sizes)) > MAX_PACKET:
        most = 8 * (MAX_PACKET - line.overhead) // (line.value_bits * line.channels)
        raise BadKeyError(
            "bridge.ends",
            f"bridge_{line.sizes.index(size) + 1} would send {size} bytes, and a packet holds "
            f"{MAX_PACKET}. At most {most} of an end's agents may be heard at another.",
        )


def _mends(line: Line, longest: float) -> list[str]:
    """The least changes of one key that bring the round down to `longest` seconds."""
    mends = []
    for baud in BAUDS:
        if replace(line, baud=baud).round <= longest:
            mends.append(f"a baud rate of {baud}")
            break
    for baud in BAUDS if line.air_baud else ():
        if replace(line, air_baud=baud).round <= longest:
            mends.append(f"an air_baud of {baud}")
            break
    for duty in map(rounded, np.geomspace(line.duty_cycle, 1, 40)):
        if replace(line, duty_cycle=duty).round <= longest:
            mends.append(f"a duty_cycle of {duty:g}")
            break
    return mends or ["fewer ends, or less turnaround and latency"]


def _require_short_round(scenario: ScenarioFile, line: Line) -> None:
    driven = any(spec.driven for spec in scenario.agents.values())
    longest = LONGEST_DRIVEN_ROUND if driven else LONGEST_ROUND
    if line.round <= longest:
        return
    raise BadKeyError(
        "bridge",
        f"a round of turns would take {line.round:.3g} s, and the most is {longest:g} s"
        f"{' with hardware, which must be stopped in time' if driven else ''}. "
        f"It would fit with {' or '.join(_mends(line, longest))}.",
    )


def with_line(scenario: ScenarioFile, notes: Notes) -> ScenarioFile:
    if (bridge := scenario.shared_line) is None:
        return scenario
    reason = "steps of a tenth of the tolerance, over ±30 rad or ±1000 m at least"
    bits = notes.fill(bridge.value_bits, "bridge.value_bits", _value_bits(scenario), reason)
    bridge = replace(bridge, value_bits=bits)
    line = timetable(replace(scenario, bridge=bridge))
    _require_small_packets(line)
    _require_short_round(scenario, line)
    timeout = rounded(max(1.0, TIMEOUT_ROUNDS * line.round))
    reason = "eight rounds of turns"
    if bridge.timeout is not None and bridge.timeout < LEAST_ROUNDS * line.round:
        problem = (
            f"a round takes {line.round:.3g} s, so working ends would time out. Try {timeout:g}."
        )
        raise BadKeyError("bridge.timeout", problem)
    timeout = notes.fill(bridge.timeout, "bridge.timeout", timeout, reason)
    return replace(scenario, bridge=replace(bridge, timeout=timeout))


def budget(scenario: Scenario) -> dict[str, Any]:
    """What one round of turns is spent on."""
    line = make_line(scenario)
    wire = make_wire(scenario)
    step = line.step * wire.unit / wire.output_scale
    ends = range(len(line.sizes))
    values = sum(line.size(end) - line.overhead for end in ends)
    framing = line.overhead * len(ends)
    room = sum(line.sizes)
    return {
        "round": line.round,
        "bytes": {
            "values": values,
            "framing": framing,
            "room for a reference": room - values - framing,
            "gaps": round(line.round / line.airtime(1) - room, 1),
        },
        "duty": (line.airtime(max(line.sizes)) + line.turnaround) / line.round,
        "step": step,
        "reach": step * line.reach,
        "units_per_step": line.step,
        "fingerprint": line.fingerprint,
    }
