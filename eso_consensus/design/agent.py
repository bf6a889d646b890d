"""Checks one agent's section, and fills in what it omits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..plants.catalog import tried_plant
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSpec, Floats, Hardware, Observer
from . import tuning
from .notes import Notes

PAPER_EPSILON = 0.01


def sensor_noise(spec: AgentSpec) -> float:
    sensor = spec.hardware or spec.plant
    return tuning.sensor_noise(sensor.resolution, sensor.noise) if sensor else 0.0


def sensor_epsilon(spec: AgentSpec, gains: Floats) -> float:
    """The smallest ε that the agent's rate, delay and sensor allow."""
    step, noise, plant = 1 / spec.rate, sensor_noise(spec), spec.plant
    exact = plant and not (noise or plant.delay or plant.input_gain != spec.input_gain)
    # A real loop lags by about a sample, and its gain is rough, so it needs more margin.
    least = 2 * step if exact else 2 * spec.order * (step + (plant.delay / 2 if plant else 0))
    budget = tuning.noise_budget(abs(spec.input_gain) * spec.command_limit)
    return tuning.quiet_epsilon(spec.surface_gains, gains, step, noise, budget, least)


def complete_agent(
    name: str,
    spec: AgentSpec,
    rate: tuple[float, str],
    python_path: Sequence[str],
    notes: Notes,
    try_plant: bool,
) -> tuple[AgentSpec, int]:
    """Return the agent's values, and its plant's number of states (0 if it was not tried)."""
    fill = partial(notes.fill, agent=name)
    plant, size = spec.plant, 0
    if (plant is None) == (spec.hardware is None):
        raise BadKeyError("", "give exactly one of plant and hardware, here or under defaults.")
    if plant and (try_plant or spec.order is None):
        plant, order, size = tried_plant(spec, plant, python_path)
        order = fill(spec.order, "order", order, "the plant's relative degree")
    else:
        order = fill(spec.order, "order", 2, "that of a torque-driven joint")
    gain = fill(spec.input_gain, "input_gain", 1.0, "the paper's")
    if abs(gain) < 1e-9:
        raise BadKeyError("input_gain", "it is zero. Give y^(r) per unit of command, with sign.")
    if plant and plant.delay and spec.feedback == "full_state":
        raise BadKeyError("plant.delay", "full_state acts continuously. Use feedback: observer.")
    if plant and plant.input_gain is None:
        plant = replace(plant, input_gain=fill(None, "plant.input_gain", gain, "the agent's"))
    surface = tuning.surface_gains(order)
    surface = fill(spec.surface_gains, "surface_gains", surface, "all roots at −2")
    _require_hurwitz("surface_gains", surface, surface[::-1], tuning.surface_gains(order))
    spec = replace(
        spec,
        order=order,
        rate=fill(spec.rate, "rate", *rate),
        input_gain=gain,
        surface_gains=surface,
        plant=plant,
    )
    spec = replace(spec, observer=_observer(name, spec, notes))
    if spec.hardware:
        spec = replace(spec, hardware=_hardware(name, spec, spec.hardware, notes))
    return spec, size


def _require_length(key: str, values: Floats, length: int) -> None:
    if len(values) != length:
        raise BadKeyError(key, f"{len(values)} values, but this order needs {length}. Give that.")


def _require_hurwitz(key: str, values: Floats, coefficients: Floats, example: Floats) -> None:
    _require_length(key, values, len(example))
    if tuning.decay_rate(coefficients) < 1e-6:
        mend = ", ".join(f"{value:g}" for value in example)
        raise BadKeyError(key, f"not Hurwitz, so the loop is unstable. Try [{mend}].")


def _observer(name: str, spec: AgentSpec, notes: Notes) -> Observer:
    fill, given, usual = partial(notes.fill, agent=name), spec.observer, tuning.observer_gains
    gains = fill(given.gains, "observer.gains", usual(spec.order), "all roots at −1")
    _require_hurwitz("observer.gains", gains, gains, usual(spec.order))
    epsilon = given.epsilon or max(PAPER_EPSILON, sensor_epsilon(spec, gains))
    reason = "the least that the rate and the sensor's noise allow, and at least the paper's"
    epsilon = fill(given.epsilon, "observer.epsilon", epsilon, reason)
    warm_up = tuning.warm_up(gains, epsilon, abs(spec.input_gain) * spec.command_limit)
    if spec.hardware and given.warm_up is not None and given.warm_up < warm_up / 2:
        problem = f"the observer would still peak when the motor engages. Use {warm_up:g}."
        raise BadKeyError("observer.warm_up", problem)
    warm_up = fill(given.warm_up, "observer.warm_up", warm_up, "the observer's peak has died away")
    unbounded = (np.inf,) * len(gains)
    bounds = fill(given.bounds, "observer.bounds", unbounded, "the warm-up hides the peak")
    _require_length("observer.bounds", bounds, len(gains))
    return Observer(epsilon, gains, bounds, warm_up)


def _hardware(name: str, spec: AgentSpec, given: Hardware, notes: Notes) -> Hardware:
    if math.isinf(spec.command_limit):
        problem = "a hardware agent must state its limit. Add command_limit beside hardware."
        raise BadKeyError("command_limit", problem)
    if spec.feedback == "full_state":
        raise BadKeyError("feedback", "hardware gives only its output. Use observer.")
    if abs(given.safe_command) > spec.command_limit:
        raise BadKeyError("hardware.safe_command", "it is beyond command_limit. Lower it.")
    limits = given.position_limits
    if len(limits) != 2 or limits[0] >= limits[1]:
        raise BadKeyError("hardware.position_limits", "write them as [low, high].")
    if given.stale_timeout is not None and given.stale_timeout < 2 / spec.rate:
        problem = f"it is shorter than two samples. Use at least {2 / spec.rate:.3g}."
        raise BadKeyError("hardware.stale_timeout", problem)
    fill, timeout = partial(notes.fill, agent=name), tuning.rounded(max(0.15, 5 / spec.rate))
    reason = "five samples, and at least 0.15 s"
    return replace(
        given,
        joint=fill(given.joint, "hardware.joint", name, "the agent's name"),
        stale_timeout=fill(given.stale_timeout, "hardware.stale_timeout", timeout, reason),
    )
