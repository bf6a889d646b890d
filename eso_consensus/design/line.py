"""Sizes a shared line, and refuses one that cannot carry the group."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..assembly.line import STEPS_PER_TOLERANCE, make_line, timetable
from ..assembly.wire import make_wire
from ..links.line import FLOAT_BITS, MAX_PACKET, OVERHEAD, Line
from ..scenario.errors import BadKeyError
from ..scenario.schema import Scenario
from .notes import Notes
from .tuning import rounded
from .value_range import value_range

WIDEST_INTEGER = 24  # bits
TIMEOUT_ROUNDS = 8
LEAST_ROUNDS = 3
LONGEST_ROUND = 60.0
LONGEST_DRIVEN_ROUND = 5.0  # seconds; `disable` may take three rounds
BAUDS = 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200


def _value_bits(scenario: Scenario) -> int:
    """The widest that take no more bytes than the reach needs."""
    reach = value_range(scenario)
    bits = max(8, math.ceil(math.log2(2 * reach * STEPS_PER_TOLERANCE / scenario.tolerance)))
    bits = 8 * math.ceil(bits * scenario.width / 8) // scenario.width
    return bits if bits <= WIDEST_INTEGER else FLOAT_BITS


def _require_fit(scenario: Scenario, line: Line) -> None:
    if (size := max(line.sizes)) > MAX_PACKET:
        most = 8 * (MAX_PACKET - OVERHEAD) // (line.value_bits * line.channels)
        raise BadKeyError(
            "bridge.ends",
            f"bridge_{line.sizes.index(size) + 1} would send {size} bytes, and a packet holds "
            f"{MAX_PACKET}. At most {most} of an end's agents may be heard at another.",
        )
    driven = any(spec.driven for spec in scenario.agents.values())
    if line.round <= (longest := LONGEST_DRIVEN_ROUND if driven else LONGEST_ROUND):
        return
    fast = [baud for baud in BAUDS if replace(line, baud=baud).round <= longest]
    mends = [f"a baud rate of {fast[0]}"] if fast else []
    duties = np.geomspace(line.duty_cycle, 1, 40)
    busy = [d for d in map(rounded, duties) if replace(line, duty_cycle=d).round <= longest]
    mends += [f"a duty_cycle of {busy[0]:g}"] if busy else []
    raise BadKeyError(
        "bridge",
        f"a round of turns would take {line.round:.3g} s, and the most is {longest:g} s"
        f"{' with hardware, which must be stopped in time' if driven else ''}. "
        f"It would fit with {' or '.join(mends) or 'fewer ends, or less turnaround and latency'}.",
    )


def with_line(scenario: Scenario, notes: Notes) -> Scenario:
    if (bridge := scenario.shared_line) is None:
        return scenario
    reason = "steps of a tenth of the tolerance, over ±30 rad or ±1000 m at least"
    bits = notes.fill(bridge.value_bits, "bridge.value_bits", _value_bits(scenario), reason)
    bridge = replace(bridge, value_bits=bits)
    _require_fit(scenario, line := timetable(replace(scenario, bridge=bridge)))
    timeout = rounded(max(1.0, TIMEOUT_ROUNDS * line.round))
    reason = "eight rounds of turns"
    if bridge.timeout is not None and bridge.timeout < LEAST_ROUNDS * line.round:
        problem = (
            f"a round takes {line.round:.3g} s, so sound ends would drop out. Try {timeout:g}."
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
    values = sum(line.size(end) - OVERHEAD for end in ends)
    framing = OVERHEAD * len(ends)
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
