"""How long a group takes to agree, and so how long it is run."""

import math

import numpy as np

from ..robots.kinds import robot_of
from ..robots.readings import start_outputs, start_readings
from ..scenario.channels import reference_values, split
from ..scenario.derived import Notes
from ..scenario.errors import BadKeyError
from ..scenario.links import staleness
from ..scenario.resolved import Scenario
from ..scenario.schema import MAX_RECORDED, Faults
from . import theorems, tuning
from .loops import loops_of, settling_time, time_at_full_command
from .progress import rehearsal_time
from .rates import USUAL_RATE

# Both are seconds at the usual rate. A group that samples less often gets as many samples.
USUAL_DURATION = 200.0
LONGEST_DURATION = 3600.0
LEAST_OPEN_SHARE = 0.1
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
    drag += graph.degree * (max(faults.delays) + LOSS_DRAG * faults.loss * protocol.period)
    # s·(s + leak) + (λ2 + drag·s)·(s + leak + integral_gain) = 0
    coupling = np.polymul([drag, graph.slowest], [1, protocol.leak + protocol.integral_gain])
    return float(-np.roots(np.polyadd([1, protocol.leak, 0], coupling)).real.max())


def _first_outputs(scenario: Scenario, name: str) -> list[float]:
    channels = split(scenario, name)
    if scenario.agents[name].hardware:
        return start_outputs(robot_of(scenario, name), channels)
    return start_readings(channels)


def start_spread(scenario: Scenario) -> float:
    """The range of the values at the start, with the reference."""
    specs = [spec for name in scenario.agents for spec in split(scenario, name)]
    outputs = [output for name in scenario.agents for output in _first_outputs(scenario, name)]
    starts = [(output - s.offset) / s.ratio for output, s in zip(outputs, specs, strict=True)]
    bodies = [robot_of(scenario, name).body for name, s in scenario.agents.items() if s.hardware]
    starts += [coordinate for body in bodies if body for coordinate in body.home]
    starts += reference_values(scenario) if scenario.reference else []
    return max(starts) - min(starts)


def expected_settling(scenario: Scenario) -> float:
    """The time to the tolerance: that of the links and the scale, or of the slowest loop.

    It is infinite if the model finds a loop unstable.
    """
    return _settling(scenario, with_unstable_loops=True)


def _settling(scenario: Scenario, with_unstable_loops: bool) -> float:
    protocol = scenario.protocol
    specs = [spec for name in scenario.agents for spec in split(scenario, name)]
    scale = protocol.scale
    period = protocol.period
    travel = start_spread(scenario)
    least, most = scenario.start_span
    distance = max(most - least, travel)
    folds = math.log(max(1.0, distance / scenario.tolerance))
    agreeing = folds / _agreeing_rate(scenario) + scenario.spectrum.depth / protocol.gain
    agreeing += 3 * staleness(scenario)  # the ends first find their turns
    if protocol.integral_gain and not protocol.leak:
        agreeing += 2 / protocol.integral_gain
    if scale.rule == "geometric":
        fine = max(scale.floor, scenario.tolerance * protocol.output_scale)
        agreeing = max(agreeing, period * math.log(fine / scale.initial) / math.log(scale.decay))
    surface = min(tuning.decay_rate(spec.surface_gains[::-1]) for spec in specs)
    lag = (max(spec.order for spec in specs) + 1) / surface
    loops = loops_of(scenario)
    by_loop = [settling_time(loop, scenario, distance) for loop in loops]
    by_loop = [time for time in by_loop if with_unstable_loops or math.isfinite(time)]
    limited = [travel * abs(spec.ratio) / spec.speed_limit for spec in specs]
    limited += [time_at_full_command(loop, travel) for loop in loops if loop.simulated]
    warm_up = max(spec.observer.warm_up for spec in specs)
    return warm_up + max(limited) + max([max(agreeing, folds / surface) + lag, *by_loop])


def simulated_duration(scenario: Scenario) -> float:
    """Three times the expected settling time, or less of a long one, after the last event."""
    faults = scenario.faults
    events = [0.0]
    settling = _settling(scenario, with_unstable_loops=False)
    if faults:
        # One that repeats has no end, and slows the group by the share of the time that it takes.
        jammed = sum(outage.duration / outage.every for outage in faults.outages if outage.every)
        settling /= max(1 - jammed, LEAST_OPEN_SHARE)
        events += [outage.start + outage.duration for outage in faults.outages]
        events += [restart.time + restart.downtime for restart in faults.restarts]
    events += [kick.time for spec in scenario.agents.values() for kick in spec.simulated.kicks]
    if scenario.follows_paths:
        return float(math.ceil(rehearsal_time(scenario) + max(events)))
    slowness = max(1.0, USUAL_RATE / max(spec.rate for spec in scenario.agents.values()))
    duration = min(USUAL_DURATION * slowness, 5 * math.ceil(3 * settling / 5))
    wait = math.ceil(4 / 3 * max(events))
    # The verdict is on the last quarter. A run that cannot be long enough stays short, and warns.
    enough = 5 * math.ceil(1.5 * settling / 5)
    longest = min(LONGEST_DURATION * slowness, _recordable(scenario) - wait)
    duration = min(duration, max(longest, USUAL_DURATION))
    if enough <= longest:
        duration = max(duration, enough)
    return float(duration + wait)


def _recordable(scenario: Scenario) -> float:
    return MAX_RECORDED / sum(map(scenario.width_of, scenario.agents)) * scenario.protocol.period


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
