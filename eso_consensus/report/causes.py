"""Finds a group that runs away, and names the cause of a run with no consensus."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..design.diagnosis import coarse_sensors, diagnose
from ..design.duration import expected_settling
from ..design.observer import authority_of
from ..safety.supervisor import Fault
from ..scenario.channels import split
from ..scenario.errors import listing
from ..scenario.resolved import Scenario

STILL_FALLING = 0.8  # an error is still falling if an eighth of the run shrinks it to this share
MOST_CROSSINGS = 3  # of the tolerance in the last half of a run, by an error that is settling
OFTEN = 0.1  # of the rows that are judged
WAVE_SHARE = 0.2  # of an error, that a disturbance must be able to cause to be blamed for it
HARDLY_SLOWING = 0.8  # of one eighth's travel, that the next still covers
GAINING_SPEED = 1.05


@dataclass(frozen=True)
class Evidence:
    """What a run shows. Its tables have a row for each `row_time`."""

    scenario: Scenario
    row_time: float
    names: Sequence[str]
    errors: np.ndarray  # the spread or the reference error, whichever is larger
    judged: slice  # the rows on which the verdict is
    allowed: float
    settling_time: float | None
    runs_away: bool
    exploding: Sequence[str]
    faults: Mapping[str, Fault]
    commands: np.ndarray
    symbols: np.ndarray

    def late(self, table: np.ndarray) -> np.ndarray:
        return table[self.judged]

    @property
    def error(self) -> float:
        return float(self.late(self.errors).max())


def cause_of(evidence: Evidence) -> str:
    """The first explanation that holds. A robot's fault or a death explains itself."""
    for name, fault in evidence.faults.items():
        if evidence.scenario.agents[name].hardware or fault.kind == "died":
            return ""
    explanations: list[Callable[[Evidence], str]] = [
        _exploding,
        _running_away,
        _by_the_model,
        _diverging,
        _settled_late,
        _saturated_command,
        _still_falling,
        _too_short,
        _coarse_sensor,
        _floor,
        _disturbance,
    ]
    unexplained = (
        "The error was hardly falling at the end, so look at the report. If the outputs oscillate, "
        "check order, input_gain and the delay. If they stand or creep, check input_gain, "
        "the limits, tolerance and duration."
    )
    return next(filter(None, (explain(evidence) for explain in explanations)), unexplained)


def _exploding(evidence: Evidence) -> str:
    if not evidence.exploding:
        return ""
    return (
        f"In {listing(evidence.exploding)}, an inner state grows without bound, because the zero "
        "dynamics are unstable. Choose another output."
    )


def _by_the_model(evidence: Evidence) -> str:
    return next((f"In {problem}" for problem in diagnose(evidence.scenario)), "")


def _running_away(evidence: Evidence) -> str:
    if not evidence.runs_away:
        return ""
    guess = "Its commands do not hold it: check command_limit, and input_gain where it has gone."
    return (
        f"The outputs are close, but the whole group runs away. {_by_the_model(evidence) or guess}"
    )


def _diverging(evidence: Evidence) -> str:
    if math.isfinite(evidence.error) and not evidence.faults:
        return ""
    if any(spec.hardware for spec in evidence.scenario.agents.values()):
        return "Some robot's output was not heard, or was no number."
    return "If an output diverged, check input_gain all along its way, and observer.epsilon."


def _settled_late(evidence: Evidence) -> str:
    within = evidence.errors[len(evidence.errors) // 2 :] <= evidence.allowed
    comes_and_goes = np.count_nonzero(np.diff(within)) > MOST_CROSSINGS
    if (settled := evidence.settling_time) is None or comes_and_goes:
        return ""
    return (
        f"The group was within the tolerance from t = {settled:g} s, but the verdict is on the "
        f"last quarter of the run. Let it run for at least {math.ceil(4 / 3 * settled)} s."
    )


def _saturated_command(evidence: Evidence) -> str:
    """A robot's driver may take its commands in other units, so its agent's warning tells."""
    scenario = evidence.scenario
    commands = np.abs(evidence.late(evidence.commands))
    if not len(commands):
        return ""
    channels = [(name, spec) for name in evidence.names for spec in split(scenario, name)]
    limits = [authority_of(spec, 1.0) if spec.plant else math.inf for _, spec in channels]
    often = (commands >= 0.999 * np.array(limits)).mean(axis=0) > OFTEN
    if not often.any():
        return ""
    names = dict.fromkeys(channels[column][0] for column in np.flatnonzero(often))
    return f"The command of {listing(names)} was still saturated at the end. Raise command_limit."


def _still_falling(evidence: Evidence) -> str:
    earlier, later = np.array_split(evidence.late(evidence.errors), 2)
    if later.max(initial=0) >= STILL_FALLING * earlier.max(initial=0):
        return ""
    end = (len(evidence.errors) - 1) * evidence.row_time
    return (
        f"The error was still falling at the end, at t = {end:g} s. Raise duration. If the "
        "outputs only creep, input_gain may be far too high."
    )


def _too_short(evidence: Evidence) -> str:
    end = (len(evidence.errors) - 1) * evidence.row_time
    if (expected := expected_settling(evidence.scenario)) <= end:
        return ""
    return f"The run lasted {end:g} s, and the group is expected to need about {expected:.3g} s."


def _coarse_sensor(evidence: Evidence) -> str:
    if not (names := coarse_sensors(evidence.scenario, evidence.error)):
        return ""
    return (
        f"The sensor of {listing(names)} is too coarse or too noisy for this tolerance. "
        "Raise tolerance, or use a finer sensor."
    )


def _floor(evidence: Evidence) -> str:
    """The floor is too coarse for the tolerance, or too fine for a geometric scale to keep up."""
    protocol = evidence.scenario.protocol
    if not protocol.has_quantizer:
        return ""
    step = protocol.scale.floor / protocol.output_scale
    if evidence.error <= 2 * step:
        return (
            f"The quantizer's least step is {step:.2g} of the output. Lower protocol.scale.floor."
        )
    at_full_scale = np.abs(evidence.late(evidence.symbols)) == protocol.max_symbol
    if protocol.scale.geometric and len(at_full_scale) and at_full_scale.mean(axis=0).max() > 0.5:
        return (
            "The quantizer cannot keep up at its least step. "
            "Raise protocol.scale.floor or protocol.max_symbol."
        )
    return ""


def _disturbance(evidence: Evidence) -> str:
    """A wave of y^(r) moves a free output by amplitude/ω^r."""
    scenario = evidence.scenario
    names = []
    for name in evidence.names:
        for spec in split(scenario, name):
            wave = spec.simulated.disturbance
            needed = WAVE_SHARE * evidence.error * abs(wave.angular_frequency) ** spec.order
            if spec.plant and abs(wave.amplitude) > needed > 0:
                names.append(name)
    if not names:
        return ""
    return (
        f"The disturbance on {listing(dict.fromkeys(names))} may be too quick for the observer. "
        "Lower observer.epsilon, and raise rate with it."
    )


def runs_away(scenario: Scenario, starts: np.ndarray, means: np.ndarray) -> bool:
    """`starts` are the values as [agent, channel], and `means` their mean as [row, channel].

    It runs away if it has left the range of its starts, and moves on outwards through the last
    half of the run, by more than the tolerance in the last quarter and hardly slowing.
    """
    marks = means[np.linspace((len(means) - 1) / 2, len(means) - 1, 5).round().astype(int)]
    above = marks[-1] > starts.max(axis=0) + scenario.tolerance
    below = marks[-1] < starts.min(axis=0) - scenario.tolerance
    travel = np.diff(marks, axis=0) * (1.0 * above - below)  # outwards, in each eighth
    # A user's law may mean the group to move on at a steady speed.
    share = GAINING_SPEED if ":" in scenario.protocol.coupling.law else HARDLY_SLOWING
    steady = (travel > 0).all(axis=0) & (travel[-1] > share * travel[-2])
    return bool((steady & (travel[-2:].sum(axis=0) > scenario.tolerance)).any())
