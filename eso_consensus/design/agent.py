"""Resolves one agent's section, channel by channel."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from ..plants.catalog import require_state_size, tried_plant
from ..robots.design import Design
from ..robots.group import follows_a_hand
from ..robots.parts import parts_of
from ..scenario.channels import channels_of, combine, labels
from ..scenario.derived import Fill, Notes, rounded, unnoted
from ..scenario.errors import BadKeyError
from ..scenario.links import staleness
from ..scenario.resolved import AgentSpec, PlantSpec, resolved
from ..scenario.schema import AgentSection, ScenarioFile
from . import tuning
from .fitting import hardware_settings, plant_settings, rate_of, roots_of, with_settings
from .hardware import complete_hardware, design_of, tried_stand_in
from .observer import Loop, complete_observer, require_hurwitz
from .progress import with_following_error
from .rates import Rates

# The observer slows in step with a true gain that is below input_gain. Under this share of it, a
# firm anchor would make the joint swing.
HEAVY_SHARE = 0.14
SLOW_ANCHOR = 0.16  # times 1/ε
PATH_ANCHOR = 1.6  # times the usual anchor_gain. A servo that lags by 0.15 s is still well damped
QUICK_RAMP_TIME = 0.1  # seconds
HAND_EFFORT_SHARE = 1 / 3  # the rest is left for its load
HAND_EPSILON = 4.0  # seconds
USUAL_RATE_REASON = "200 Hz, or what the period needs"


def complete_agent(
    file: ScenarioFile,
    name: str,
    neighbours: Iterable[str],
    rates: Rates,
    notes: Notes,
    try_plant: bool,
) -> tuple[AgentSpec, int]:
    """Return the agent, and the number of its plant's states, or 0 if that was not tried."""
    section = file.agents[name]
    if section.passive and section.feedback == "full_state":
        raise BadKeyError("feedback", "a passive agent measures only its output. Use observer.")
    fills = [partial(notes.fill, agent=label) for label in labels(file, name)]
    if section.hardware:
        rate = notes.fill(section.rate, "rate", rates.usual, USUAL_RATE_REASON, name)
        design = design_of(file, name)
        heard = [file.agents[other] for other in neighbours]
        leaders = [other for other in heard if other.passive and other.hardware]
        found = []
        for index, (channel, fill) in enumerate(
            zip(channels_of(file, section), fills, strict=True)
        ):
            channel = _with_max_gap(file, channel, index, leaders, design, fill)
            found.append(_hardware_channel(file, channel, index, rate, design, fill, try_plant))
    else:
        pairs = zip(channels_of(file, section), fills, strict=True)
        tried = [_with_plant(file, channel, fill, try_plant) for channel, fill in pairs]
        rate = _plant_rate(file, name, [channel for channel, _ in tried], rates, notes)
        found = [
            (_plant_channel(file, replace(channel, rate=rate), index, rates, fills[index]), size)
            for index, (channel, size) in enumerate(tried)
        ]
    if file.follows_paths:
        found = [
            (with_following_error(file, name, channel, fill), size)
            for (channel, size), fill in zip(found, fills, strict=True)
        ]
    if len({channel.order for channel, _ in found}) > 1:
        raise BadKeyError("plant.order", "an agent's channels share one order. Give one.")
    return combine([channel for channel, _ in found]), found[-1][1]


def _with_max_gap(
    file: ScenarioFile,
    agent: AgentSection,
    index: int,
    leaders: Sequence[AgentSection],
    design: Design,
    fill: Fill,
) -> AgentSection:
    usual = design.max_gap([channels_of(file, leader)[index] for leader in leaders])
    return replace(agent, max_gap=fill(agent.max_gap, "max_gap", *usual)) if usual else agent


def _with_plant(
    file: ScenarioFile, agent: AgentSection, fill: Fill, try_plant: bool
) -> tuple[AgentSection, int]:
    """The channel with its plant, order and gain, and the number of the plant's states."""
    plant = agent.simulated
    full_state = agent.feedback == "full_state"
    order = agent.order
    size = 0
    if try_plant or order is None:
        plant, true_order, size = tried_plant(plant, order, full_state, file.python_path or ())
        if order not in (None, true_order):
            problem = f"{order} does not fit {plant.model}. Use {true_order}, or leave it out."
            raise BadKeyError("order", problem)
        require_state_size(plant, size)
        order = fill(order, "order", true_order, "the plant's relative degree")
    if plant.delay and full_state:
        raise BadKeyError("plant.delay", "full_state acts continuously. Use feedback: observer.")
    gain = _input_gain(agent, fill)
    plant = resolved(
        PlantSpec,
        plant,
        input_gain=fill(plant.input_gain, "plant.input_gain", gain, "the agent's"),
        initial_state=plant.initial_state or (),  # until the starts are drawn
    )
    _surface(agent, order, unnoted)  # the model needs sound gains
    _require_ratio(agent)
    return replace(agent, plant=plant, order=order, input_gain=gain), size


def _plant_rate(
    file: ScenarioFile, name: str, channels: Sequence[AgentSection], rates: Rates, notes: Notes
) -> float:
    """The highest that any of its channels needs."""
    if given := channels[0].rate:
        return given
    found = (plant_settings(file, agent, index, rates) for index, agent in enumerate(channels))
    rate = max(rate_of(settings) for settings in found if settings)
    reason = USUAL_RATE_REASON if rate == rates.usual else "what ε and the dead time need"
    return notes.fill(None, "rate", rate, reason, name)


def _plant_channel(
    file: ScenarioFile, agent: AgentSection, index: int, rates: Rates, fill: Fill
) -> AgentSpec:
    if settings := plant_settings(file, agent, index, rates):
        if file.follows_paths and not settings.anchor_gain:  # nothing else would hold it there
            anchor = min(tuning.FIRMEST_ANCHOR, SLOW_ANCHOR / settings.epsilon)
            settings = replace(settings, anchor_gain=rounded(anchor, 2))
        agent = with_settings(agent, settings, fill)
    assert agent.order and agent.rate and agent.input_gain and agent.surface_gains is not None
    loop = Loop(agent, agent.order, agent.rate, agent.input_gain, agent.surface_gains, None)
    least_warm_up = 0.0
    if file.protocol.scale.geometric:  # what the observer's peak throws, nothing brings back
        assert agent.observer.epsilon
        least_warm_up = 20 * min(agent.observer.epsilon, tuning.USUAL_EPSILON)
    return _resolved(loop, least_warm_up, file.follows_paths, fill)


def _hardware_channel(
    file: ScenarioFile,
    agent: AgentSection,
    index: int,
    rate: float,
    design: Design,
    fill: Fill,
    try_plant: bool,
) -> tuple[AgentSpec, int]:
    if agent.passive and agent.order is None and not design.servo_lag and _leads_a_servo(file):
        reason = "a higher order would send a predicted position, and servos would overshoot"
        agent = replace(agent, order=fill(None, "order", 1, reason))
    assert agent.hardware
    least_gain_share = design.least_gain_share(agent, index)
    agent = design.with_limits(agent, agent.hardware, index, fill)
    if math.isinf(agent.command_limit):
        problem = "a hardware agent must state its limit. Add command_limit beside hardware."
        raise BadKeyError("command_limit", problem)
    gain = _input_gain(agent, fill)
    if not agent.passive and follows_a_hand(file):
        agent = _behind_a_hand(agent, design, fill)

    def resolve(agent: AgentSection, fill: Fill) -> AgentSpec:
        assert agent.order
        surface = _surface(agent, agent.order, fill)
        loop = Loop(agent, agent.order, rate, gain, surface, design.servo_lag, least_gain_share)
        if design.robot.body:  # it must first hear where the others are, and then keep clear
            return _resolved(loop, 1 + 4 * staleness(file), True, fill)
        anchored = not file.protocol.scale.geometric  # which asks for the paper's law
        if file.follows_paths and design.servo_lag is not None:
            loop = loop._replace(agent=_on_a_path(loop, fill))
        return _resolved(loop, 0.0, anchored, fill)

    closes_the_loop = design.servo_lag is None and not agent.passive
    if closes_the_loop and (slower := hardware_settings(agent, resolve(agent, unnoted))):
        agent = with_settings(agent, slower, fill)
    spec = resolve(agent, fill)
    assert agent.hardware
    hardware = complete_hardware(spec, agent.hardware, design, fill)
    size = 0
    if try_plant:
        hardware, size = tried_stand_in(hardware, spec.order, design, file.python_path or ())
    return replace(spec, hardware=hardware), size


def _leads_a_servo(file: ScenarioFile) -> bool:
    driven = (name for name, agent in file.agents.items() if agent.driven)
    return follows_a_hand(file) and any(design_of(file, name).servo_lag for name in driven)


def _behind_a_hand(agent: AgentSection, design: Design, fill: Fill) -> AgentSection:
    """It gets a steeper ramp. A servo that is told its position needs almost no correction."""
    if design.servo_lag is not None and agent.speed_limit:
        ramp = agent.speed_limit / QUICK_RAMP_TIME
    elif agent.order == 2:
        ramp = HAND_EFFORT_SHARE * abs(agent.input_gain or 1.0) * agent.command_limit
    else:
        return agent
    reason = "to follow a hand: full speed in 0.1 s, or a third of full effort"
    limit = fill(agent.acceleration_limit, "acceleration_limit", rounded(ramp), reason)
    agent = replace(agent, acceleration_limit=limit)
    if not parts_of(design.robot).interface.envelope.integrates_input:
        return agent
    reason = "slow, as correcting a servo's lag would make it overshoot"
    epsilon = fill(agent.observer.epsilon, "observer.epsilon", HAND_EPSILON, reason)
    return replace(agent, observer=replace(agent.observer, epsilon=epsilon))


def _on_a_path(loop: Loop, fill: Fill) -> AgentSection:
    """A servo's lag is unknown, and so cannot be fed forward. A firmer anchor makes up for it."""
    epsilon = complete_observer(loop, 0.0, unnoted).epsilon
    usual = rounded(PATH_ANCHOR * _anchor_gain(loop, epsilon, unnoted), 2)
    gain = fill(loop.agent.anchor_gain, "anchor_gain", usual, "firm, to follow a path closely")
    ramp = rounded((loop.agent.speed_limit or math.inf) / QUICK_RAMP_TIME)
    reason = "full speed in 0.1 s, so that it stops soon after a neighbour"
    limit = fill(loop.agent.acceleration_limit, "acceleration_limit", ramp, reason)
    return replace(loop.agent, anchor_gain=gain, acceleration_limit=limit)


def _input_gain(agent: AgentSection, fill: Fill) -> float:
    gain = fill(agent.input_gain, "input_gain", 1.0, "the paper's")
    if abs(gain) < 1e-30:
        raise BadKeyError("input_gain", "it is zero. Give y^(r) per unit of command, with sign.")
    return gain


def _require_ratio(agent: AgentSection) -> None:
    if abs(agent.ratio) < 1e-6:
        raise BadKeyError("ratio", "it is zero. Give the output per unit of the group's value.")


def _surface(agent: AgentSection, order: int, fill: Fill) -> tuple[float, ...]:
    usual = tuning.surface_gains(order)
    gains = fill(agent.surface_gains, "surface_gains", usual, roots_of(usual))
    require_hurwitz("surface_gains", gains, gains[::-1], usual)
    return gains


def _resolved(loop: Loop, least_warm_up: float, anchored: bool, fill: Fill) -> AgentSpec:
    """The channel, less its `hardware`. An `anchored` one derives its ramp and its anchor."""
    agent = loop.agent
    _require_ratio(agent)
    observer = complete_observer(loop, least_warm_up, fill)
    speed = agent.speed_limit or math.inf
    acceleration = agent.acceleration_limit or math.inf
    anchor = agent.anchor_gain or 0.0
    if agent.feedback == "full_state" and (anchor or min(speed, acceleration) < math.inf):
        raise BadKeyError("feedback", "full_state takes no limits or anchor_gain. Use observer.")
    if agent.passive:
        acceleration = math.inf
        anchor = 0.0
    elif anchored:
        acceleration = _acceleration_limit(loop, fill)
        anchor = _anchor_gain(loop, observer.epsilon, fill)
    return resolved(
        AgentSpec,
        agent,
        order=loop.order,
        rate=loop.rate,
        input_gain=loop.input_gain,
        surface_gains=loop.surface_gains,
        observer=observer,
        speed_limit=speed,
        acceleration_limit=acceleration,
        anchor_gain=anchor,
        max_gap=agent.max_gap or math.inf,
        hardware=None,
    )


def _acceleration_limit(loop: Loop, fill: Fill) -> float:
    by_order = {1: 4 * loop.authority, 2: loop.authority / 10}
    usual = rounded(by_order.get(loop.order, math.inf))
    reasons = {1: "the full command in a quarter of a second", 2: "a tenth of full effort"}
    reason = reasons.get(loop.order, "none is derived above order 2")
    return fill(loop.agent.acceleration_limit, "acceleration_limit", usual, reason)


def _anchor_gain(loop: Loop, epsilon: float, fill: Fill) -> float:
    """From order 2 up it acts through estimated derivatives, and must be slower than those."""
    share = 1.0 if loop.order == 1 else SLOW_ANCHOR
    usual = min(tuning.FIRMEST_ANCHOR, share / epsilon)
    reason = "the highest that the observer allows"
    if loop.least_gain_share < HEAVY_SHARE:
        usual *= (loop.least_gain_share / HEAVY_SHARE) ** 2
        reason = "low, as the joint is far heavier in some poses"
    return fill(loop.agent.anchor_gain, "anchor_gain", rounded(usual, 2), reason)
