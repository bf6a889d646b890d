"""Fills in those values of a channel that come from the loop's model."""

import math
from dataclasses import replace

from ..plants.linear import LinearPlant
from ..scenario.derived import Fill, rounded
from ..scenario.resolved import AgentSpec
from ..scenario.schema import AgentSection, Floats, ScenarioFile
from . import tuning
from .loops import operating_points, settings_of
from .model import Settings
from .observer import authority_of, observer_gains_of, sensor_noise
from .rates import Rates
from .search import QUICK_ENOUGH, Given, Problem, search, tracking_time

HARMLESS_LAG = 3  # times QUICK_ENOUGH, for a plant whose degree is higher than its order
PACE_PER_REACH = 1.5  # at which a chain of integrators still brakes in time, at its limit
BY_THE_MODEL = "from the loop's model, with a margin"


def plant_settings(
    file: ScenarioFile, agent: AgentSection, channel: int, rates: Rates
) -> Settings | None:
    """For a simulated channel with its order and its gains. None if the file gives them all."""
    assert agent.order and agent.input_gain
    anchor_gain = agent.anchor_gain
    if None not in (agent.rate, agent.observer.epsilon, agent.surface_gains, anchor_gain):
        return None
    plants = []
    if not (agent.passive or agent.feedback == "full_state"):
        plants = operating_points(file, agent, channel, agent.input_gain)
    if anchor_gain is None and not _needs_a_setpoint(file, agent, plants):
        anchor_gain = 0.0
    given = Given(agent.rate, agent.observer.epsilon, agent.surface_gains, anchor_gain)
    stiffness = max((abs(plant.stiffness) for plant in plants), default=0.0)
    problem = _problem(agent, given, rates, plant_noise_budget(file, agent, stiffness))
    if anchor_gain != 0 and agent.order > 1 and (reach := _reach(file, agent, plants)) > 0:
        problem = replace(problem, pace=rounded(PACE_PER_REACH * reach ** (1 / agent.order), 2))

    # A plant that no values can hold gets those of the chain that its agent takes it for.
    for points in (plants, plants[:1]) if plants else ():
        unloaded = tuple(dict.fromkeys(plant.without_load for plant in points))
        choice = search(replace(problem, plants=unloaded))
        misdeclared = points[0].degree != agent.order
        if choice.tracking_time < (HARMLESS_LAG * QUICK_ENOUGH if misdeclared else math.inf):
            return choice.settings
    return search(problem).settings


def plant_noise_budget(file: ScenarioFile, agent: AgentSection, stiffness: float) -> float:
    """The RMS noise allowed in b·u. `stiffness` is the b·u that holds a unit of the output."""
    authority = authority_of(agent, agent.input_gain or 1.0)
    if math.isfinite(authority):
        return tuning.NOISE_SHARE * authority
    return tuning.NOISE_TOLERANCES * file.tolerance * abs(agent.ratio) * max(1.0, stiffness)


def _reach(file: ScenarioFile, agent: AgentSection, plants: list[LinearPlant]) -> float:
    """The y^(r) that the command has to spare beside its load, over the range of the starts."""
    load = max((abs(plant.load) for plant in plants), default=0.0)
    least, most = file.start_span
    return (authority_of(agent, agent.input_gain or 1.0) - load) / max(most - least, file.tolerance)


def _needs_a_setpoint(file: ScenarioFile, agent: AgentSection, plants: list[LinearPlant]) -> bool:
    """Whether the plant moves while its observer learns, and a command can bring it back.

    Only a bare integrator with no lasting load stays where it is. A geometric scale asks for the
    paper's law.
    """
    if file.protocol.scale.geometric or agent.passive or agent.feedback == "full_state":
        return False
    if _winds_up(file, agent, plants):
        return False
    wave = agent.simulated.disturbance
    lasting_wave = wave.amplitude and abs(wave.angular_frequency) < tuning.FIRMEST_ANCHOR
    bare = [plant.a == ((0.0,),) and not plant.load for plant in plants]
    return bool(lasting_wave) or not (bare and all(bare))


def _winds_up(file: ScenarioFile, agent: AgentSection, plants: list[LinearPlant]) -> bool:
    """Whether a setpoint would ask for more than a limit allows, which the agent does not know."""
    assert agent.order and agent.simulated.command_limit
    if agent.simulated.command_limit >= agent.command_limit:
        return False
    asked = tuning.USUAL_ROOT ** (agent.order - 1) * tuning.FIRMEST_ANCHOR / 2
    return _reach(file, agent, plants) < (asked if agent.order > 1 else 0.0)


def hardware_settings(agent: AgentSection, usual: AgentSpec) -> Settings | None:
    """Slower values for a robot, if the model finds that the `usual` ones lack their margin."""
    assert agent.hardware
    given = Given(usual.rate, agent.observer.epsilon, agent.surface_gains, agent.anchor_gain)
    chain = LinearPlant.chain(usual.order)
    if (
        given.epsilon
        or tracking_time((chain,), settings_of(usual, agent.hardware.delay)) < math.inf
    ):
        return None
    if not usual.anchor_gain:
        given = given._replace(anchor_gain=0.0)
    budget = tuning.NOISE_SHARE * authority_of(usual, usual.input_gain)
    problem = _problem(agent, given, Rates(usual.rate, None, math.inf), budget)
    choice = search(replace(problem, least_epsilon=usual.observer.epsilon))
    return choice.settings if choice.tracking_time < math.inf else None


def _problem(agent: AgentSection, given: Given, rates: Rates, noise_budget: float) -> Problem:
    assert agent.order
    return Problem(
        plants=(LinearPlant.chain(agent.order),),
        observer_gains=observer_gains_of(agent, agent.order),
        delay=(agent.hardware or agent.simulated).delay or 0.0,
        given=given,
        rates=rates,
        noise=sensor_noise(agent),
        noise_budget=noise_budget,
    )


def rate_of(settings: Settings) -> float:
    return rounded(1 / settings.step, 12)


def with_settings(agent: AgentSection, settings: Settings, fill: Fill) -> AgentSection:
    usual = settings.epsilon == tuning.USUAL_EPSILON
    reason = "the paper's, which the loop's model bears out" if usual else BY_THE_MODEL
    epsilon = fill(agent.observer.epsilon, "observer.epsilon", settings.epsilon, reason)
    surface = settings.surface_gains
    anchor_gain = agent.anchor_gain or 0.0
    if settings.anchor_gain:
        reason = f"it brings a load back; {BY_THE_MODEL}"
        anchor_gain = fill(agent.anchor_gain, "anchor_gain", settings.anchor_gain, reason)
    return replace(
        agent,
        observer=replace(agent.observer, epsilon=epsilon),
        surface_gains=fill(agent.surface_gains, "surface_gains", surface, roots_of(surface)),
        anchor_gain=anchor_gain,
    )


def roots_of(surface_gains: Floats) -> str:
    """The reason for derived surface gains."""
    if not surface_gains:
        return "order 1 needs none"
    root = surface_gains[-1] / len(surface_gains)
    if math.isclose(root ** len(surface_gains), surface_gains[0]):
        return f"all roots at −{root:.3g}"
    return BY_THE_MODEL
