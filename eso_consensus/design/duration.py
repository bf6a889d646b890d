"""How long a group takes to agree, and so how long it is run."""

import math

import numpy as np

from ..assembly.line import staleness
from ..robots.kinds import robot_of
from ..robots.readings import start_outputs, start_readings
from ..scenario.channels import reference_values, split
from ..scenario.errors import BadKeyError
from ..scenario.resolved import Scenario
from ..scenario.schema import MAX_RECORDED, Faults
from . import theorems, tuning
from .notes import Notes

USUAL_DURATION = 200.0
LONGEST_DURATION = 3600.0
LOSS_DRAG = 6.0  # periods of delay that slow a group as much as a loss of 1 would, by trial


def _agreeing_rate(scenario: Scenario) -> float:
    """At which the slowest mode decays. Old values from the neighbours act as a drag."""
    protocol = scenario.protocol
    graph = scenario.spectrum
    faults = scenario.faults or Faults()
    drag = graph.degree * staleness(scenario) / 2
    if not (protocol.integral_gain and protocol.leak):
        rho = min(1 - 1e-15, max(1e-3, theorems.contraction(graph, protocol.period)))
        return -math.log(rho) / protocol.period / (1 + drag)
    drag += graph.degree * (faults.delay + LOSS_DRAG * faults.loss * protocol.period)
    # s·(s + leak) + (λ2 + drag·s)·(s + leak + integral_gain) = 0
    coupling = np.polymul([drag, graph.slowest], [1, protocol.leak + protocol.integral_gain])
    return float(-np.roots(np.polyadd([1, protocol.leak, 0], coupling)).real.max())


def _first_outputs(scenario: Scenario, name: str) -> list[float]:
    channels = split(scenario, name)
    if scenario.agents[name].hardware:
        return start_outputs(robot_of(scenario, name), channels)
    return start_readings(channels)


def expected_settling(scenario: Scenario) -> float:
    """A rough time to the tolerance: the slowest mode or the scale, then the slowest surface."""
    protocol = scenario.protocol
    specs = [spec for name in scenario.agents for spec in split(scenario, name)]
    scale = protocol.scale
    period = protocol.period
    folds = math.log(max(1.0, 2 * scenario.start_range / scenario.tolerance))
    agreeing = folds / _agreeing_rate(scenario) + scenario.spectrum.depth / protocol.gain
    agreeing += 3 * staleness(scenario)  # the ends first find their turns
    if protocol.integral_gain and not protocol.leak:
        agreeing += 2 / protocol.integral_gain
    if scale.rule == "geometric":
        fine = max(scale.floor, scenario.tolerance * protocol.output_scale)
        agreeing = max(agreeing, period * math.log(fine / scale.initial) / math.log(scale.decay))
    surface = min(tuning.decay_rate(spec.surface_gains[::-1]) for spec in specs)
    lag = (max(spec.order for spec in specs) + 1) / surface
    outputs = [output for name in scenario.agents for output in _first_outputs(scenario, name)]
    starts = [(output - s.offset) / s.ratio for output, s in zip(outputs, specs, strict=True)]
    bodies = [robot_of(scenario, name).body for name, s in scenario.agents.items() if s.hardware]
    starts += [coordinate for body in bodies if body for coordinate in body.home]
    starts += reference_values(scenario) if scenario.reference else []
    travel = max((max(starts) - min(starts)) * abs(s.ratio) / s.speed_limit for s in specs)
    warm_up = max(spec.observer.warm_up for spec in specs)
    return warm_up + travel + max(agreeing, folds / surface) + lag


def simulated_duration(scenario: Scenario) -> float:
    """Three times the expected settling time, or less of a long one, after the last event."""
    faults = scenario.faults
    events = [0.0]
    settling = expected_settling(scenario)
    if faults:
        events += [outage.start + outage.duration for outage in faults.outages]
        events += [restart.time + restart.downtime for restart in faults.restarts]
    events += [kick.time for spec in scenario.agents.values() for kick in spec.simulated.kicks]
    duration = min(USUAL_DURATION, 5 * math.ceil(3 * settling / 5))
    wait = math.ceil(4 / 3 * max(events))
    # The verdict is on the last quarter. A run that cannot be long enough stays short, and warns.
    enough = 5 * math.ceil(1.5 * settling / 5)
    if scenario.rules.long_runs and enough <= min(LONGEST_DURATION, _recordable(scenario) - wait):
        duration = max(duration, enough)
    return float(duration + wait)


def _recordable(scenario: Scenario) -> float:
    return MAX_RECORDED / len(scenario.agents) / scenario.width * scenario.protocol.period


def require_recordable(scenario: Scenario, duration: float) -> None:
    if (longest := _recordable(scenario)) < duration < math.inf:
        problem = f"more than {MAX_RECORDED:,} outputs would be recorded. Use at most {longest:g}."
        raise BadKeyError("duration", problem)


def complete_duration(scenario: Scenario, duration: float | None, notes: Notes) -> float:
    """`duration` is the file's."""
    if any(spec.hardware for spec in scenario.agents.values()):
        reason = "hardware runs until it is stopped, but a rehearsal ends by itself"
        duration = notes.fill(duration, "duration", math.inf, reason)
    elif duration is None:
        reason = "1.5 to 3 times the expected settling time, after the last event"
        duration = notes.fill(None, "duration", simulated_duration(scenario), reason)
    require_recordable(scenario, duration)
    return duration
