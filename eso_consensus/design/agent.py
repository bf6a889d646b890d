"""Checks one agent's section, and fills in what it omits."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from ..assembly.line import staleness
from ..plants.catalog import tried_plant
from ..scenario.channels import combine, joint_names, labels, split
from ..scenario.errors import BadKeyError
from ..scenario.schema import AgentSpec, Floats, Hardware, Observer, Scenario
from . import tuning
from .bases import require_fitting_driver
from .hardware import complete_hardware, with_limits
from .notes import Fill, Notes

SERVO_LAG = 0.05  # seconds by which a servo is taken to trail its commands, beyond its delay
WHEEL_LAG = 0.1  # the same for a base
FIRMEST_ANCHOR = 12.0
PAPER_EPSILON = 0.01


def sensor_noise(spec: AgentSpec) -> float:
    sensor = spec.hardware or spec.plant
    return tuning.sensor_noise(sensor.resolution, sensor.noise) if sensor else 0.0


def sensor_epsilon(spec: AgentSpec, gains: Floats) -> float:
    """The smallest ε that the agent's rate, delay and sensor allow."""
    step = 1 / spec.rate
    noise = sensor_noise(spec)
    plant = spec.plant
    hardware = spec.hardware
    exact = plant and not (noise or plant.delay or plant.input_gain != spec.input_gain)
    delay = (hardware or spec.simulated).delay
    # A real loop lags by about a sample, and its gain is rough, so it needs more margin.
    least = 2 * step if exact else 2 * spec.order * (step + delay / 2)
    if hardware and hardware.interface != "effort":
        least = 4 * (step + delay + (WHEEL_LAG if spec.mobile else SERVO_LAG))
    if spec.passive:  # it closes no loop
        return spec.order * step
    budget = tuning.noise_budget(abs(spec.input_gain) * spec.command_limit)
    return tuning.quiet_epsilon(spec.surface_gains, gains, step, noise, budget, least)


def complete_agent(
    scenario: Scenario, name: str, rate: tuple[float, str], notes: Notes, try_plant: bool
) -> tuple[AgentSpec, int]:
    """Return the agent's values, and its simulated machine's states (0 if that was not tried)."""
    spec = scenario.agents[name]
    fill = partial(notes.fill, agent=name)
    if (spec.plant is None) == (spec.hardware is None):
        raise BadKeyError("", "give exactly one of plant and hardware, here or under defaults.")
    rate_now = fill(spec.rate, "rate", *rate)
    joints = joint_names(scenario, name)
    done = []
    if spec.passive and spec.feedback == "full_state":
        raise BadKeyError("feedback", "a passive agent measures only its output. Use observer.")
    if hardware := spec.hardware:
        require_fitting_driver(scenario, spec, hardware)
        named = hardware.joints or hardware.joint
        if scenario.channels and not hardware.mobile:
            fill(named, "hardware.joints", tuple(joints), "the channels' names")
        elif not scenario.channels:
            fill(named, "hardware.joint", name, "the agent's name")
    for c, label in enumerate(labels(scenario, name)):
        channel = replace(split(scenario, name)[c], rate=rate_now)
        fill = partial(notes.fill, agent=label)
        if channel.hardware:
            channel = with_limits(channel, _named(scenario, channel.hardware, joints), c, fill)
        channel, size = _complete_channel(scenario, channel, fill, try_plant)
        done.append(channel)
    if len({channel.order for channel in done}) > 1:
        raise BadKeyError("plant.order", "an agent's channels share one order. Give one.")
    return combine(done), size


def _named(scenario: Scenario, hardware: Hardware, joints: list[str]) -> Hardware:
    names: dict[str, Any] = {"joint": joints[0], "joints": None}
    if scenario.channels:
        names = {"joint": None, "joints": tuple(joints)}
    return replace(hardware, **names)


def _complete_channel(
    scenario: Scenario, spec: AgentSpec, fill: Fill, try_plant: bool
) -> tuple[AgentSpec, int]:
    plant = spec.plant
    size = 0
    if plant and (try_plant or spec.order is None):
        plant, order, size = tried_plant(spec, plant, scenario.python_path)
        order = fill(spec.order, "order", order, "the plant's relative degree")
    else:
        order = fill(spec.order, "order", 2, "that of a torque-driven joint")
    gain = fill(spec.input_gain, "input_gain", 1.0, "the paper's")
    if abs(gain) < 1e-9:
        raise BadKeyError("input_gain", "it is zero. Give y^(r) per unit of command, with sign.")
    if abs(spec.ratio) < 1e-6:
        raise BadKeyError("ratio", "it is zero. Give the output per unit of the group's value.")
    if plant and plant.delay and spec.feedback == "full_state":
        raise BadKeyError("plant.delay", "full_state acts continuously. Use feedback: observer.")
    if plant and plant.input_gain is None:
        plant = replace(plant, input_gain=fill(None, "plant.input_gain", gain, "the agent's"))
    surface = tuning.surface_gains(order)
    surface = fill(spec.surface_gains, "surface_gains", surface, "all roots at −2")
    _require_hurwitz("surface_gains", surface, surface[::-1], tuning.surface_gains(order))
    spec = replace(spec, order=order, input_gain=gain, surface_gains=surface, plant=plant)
    # Version 1, a geometric scale and a simulated plant all keep to the paper's law.
    gentle = bool(spec.hardware) and scenario.version > 1
    spec = replace(spec, observer=_observer(spec, fill, gentle, scenario))
    spec = _with_governor(
        spec, fill, gentle and not scenario.protocol.scale.geometric or spec.mobile
    )
    if spec.hardware:
        hardware = complete_hardware(spec, spec.hardware, fill)
        if try_plant:
            try:
                stand_in, _, size = tried_plant(spec, hardware.stand_in, scenario.python_path)
            except BadKeyError as error:
                key = error.key.replace("plant", "hardware.stand_in", 1)
                raise BadKeyError(key, str(error)) from None
            hardware = replace(hardware, stand_in=stand_in)
        spec = replace(spec, hardware=hardware)
    return spec, size


def _with_governor(spec: AgentSpec, fill: Fill, gentle: bool) -> AgentSpec:
    if spec.passive:
        speed = spec.speed_limit or math.inf
        return replace(spec, speed_limit=speed, acceleration_limit=math.inf, anchor_gain=0.0)
    speed = math.inf if spec.speed_limit is None else spec.speed_limit
    acceleration = math.inf if spec.acceleration_limit is None else spec.acceleration_limit
    anchor = spec.anchor_gain or 0.0
    if spec.feedback == "full_state" and (anchor or min(speed, acceleration) < math.inf):
        raise BadKeyError("feedback", "full_state has no limits and no anchor. Use observer.")
    if gentle:
        authority = abs(spec.input_gain) * spec.command_limit
        ramp = tuning.rounded({1: 4 * authority, 2: authority / 10}.get(spec.order, math.inf))
        reason = "a tenth of full effort, or full speed in a quarter of a second"
        acceleration = fill(spec.acceleration_limit, "acceleration_limit", ramp, reason)
        share = 1.0 if spec.order == 1 else 0.16
        firm = tuning.rounded(min(FIRMEST_ANCHOR, share / spec.observer.epsilon), 2)
        anchor = fill(spec.anchor_gain, "anchor_gain", firm, "as firm as the observer allows")
    return replace(spec, speed_limit=speed, acceleration_limit=acceleration, anchor_gain=anchor)


def _require_length(key: str, values: Floats, length: int) -> None:
    if len(values) != length:
        raise BadKeyError(key, f"{len(values)} values, but this order needs {length}. Give that.")


def _require_hurwitz(key: str, values: Floats, coefficients: Floats, example: Floats) -> None:
    _require_length(key, values, len(example))
    if tuning.decay_rate(coefficients) < 1e-6:
        mend = ", ".join(f"{value:g}" for value in example)
        raise BadKeyError(key, f"not Hurwitz, so the loop is unstable. Try [{mend}].")


def _observer(spec: AgentSpec, fill: Fill, brief: bool, scenario: Scenario) -> Observer:
    given = spec.observer
    usual = tuning.observer_gains
    gains = fill(given.gains, "observer.gains", usual(spec.order), "all roots at −1")
    _require_hurwitz("observer.gains", gains, gains, usual(spec.order))
    epsilon = given.epsilon or max(PAPER_EPSILON, sensor_epsilon(spec, gains))
    reason = "the least that the rate and the sensor's noise allow, and at least the paper's"
    epsilon = fill(given.epsilon, "observer.epsilon", epsilon, reason)
    authority = abs(spec.input_gain) * spec.command_limit
    warm_up = tuning.warm_up(gains, epsilon, authority, 0.0 if brief else 0.2)
    if spec.hardware and spec.hardware.interface != "effort":
        warm_up = tuning.rounded(max(0.2, 5 / spec.rate))  # it starts from rest, and has no peak
    if spec.mobile:
        # It must first hear where the others stand.
        warm_up = max(warm_up, tuning.rounded(1 + 4 * staleness(scenario)))
    if spec.hardware and given.warm_up is not None and given.warm_up < warm_up / 2:
        problem = f"the observer would still peak when the motor engages. Use {warm_up:g}."
        raise BadKeyError("observer.warm_up", problem)
    warm_up = fill(given.warm_up, "observer.warm_up", warm_up, "the observer's peak has died away")
    unbounded = (math.inf,) * len(gains)
    bounds = fill(given.bounds, "observer.bounds", unbounded, "the warm-up hides the peak")
    _require_length("observer.bounds", bounds, len(gains))
    return Observer(epsilon, gains, bounds, warm_up)
