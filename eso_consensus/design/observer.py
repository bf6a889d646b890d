"""Derives one channel's observer, from the loop that it is to close."""

import math
from typing import NamedTuple

from ..scenario.derived import Fill, rounded
from ..scenario.errors import BadKeyError
from ..scenario.resolved import ObserverSpec
from ..scenario.schema import AgentSection, Floats, ObserverSection
from . import tuning


class Loop(NamedTuple):
    """One channel's values that bear on its observer."""

    agent: AgentSection
    order: int
    rate: float
    input_gain: float
    surface_gains: Floats
    servo_lag: float | None  # of a driver that closes a loop of its own
    least_gain_share: float = 1.0  # of input_gain, which the true gain keeps at worst

    @property
    def authority(self) -> float:
        """The y^(r) that the full command gives."""
        return abs(self.input_gain) * self.agent.command_limit


def sensor_noise(agent: AgentSection) -> float:
    sensor = agent.hardware or agent.simulated
    return tuning.sensor_noise(sensor.resolution or 0.0, sensor.noise or 0.0)


def authority_of(agent: AgentSection, input_gain: float) -> float:
    """The largest b·u that acts. A simulated plant may have a limit of its own."""
    true_limit = agent.plant.command_limit if agent.plant else None
    return abs(input_gain) * min(agent.command_limit, true_limit or math.inf)


def observer_gains_of(agent: AgentSection, order: int) -> Floats:
    usual = tuning.observer_gains(order)
    gains = usual if agent.observer.gains is None else agent.observer.gains
    require_hurwitz("observer.gains", gains, gains, usual)
    return gains


def least_epsilon(loop: Loop, gains: Floats) -> float:
    """The smallest ε that a robot's rate, delay and sensor allow."""
    agent = loop.agent
    step = 1 / loop.rate
    if agent.passive:  # it closes no loop
        return loop.order * step
    noise = sensor_noise(agent)
    delay = (agent.hardware or agent.simulated).delay or 0.0
    if loop.servo_lag is not None:
        least = 4 * (step + delay + loop.servo_lag)
    else:  # a real loop lags by about a sample, and its gain is rough, so it needs more margin
        least = 2 * loop.order * (step + delay / 2)
    budget = tuning.NOISE_SHARE * loop.authority
    return tuning.quiet_epsilon(loop.surface_gains, gains, step, noise, budget, least)


def complete_observer(loop: Loop, least_warm_up: float, fill: Fill) -> ObserverSpec:
    given: ObserverSection = loop.agent.observer
    gains = observer_gains_of(loop.agent, loop.order)
    fill(given.gains, "observer.gains", gains, "all roots at −1")

    epsilon = given.epsilon or max(tuning.USUAL_EPSILON, least_epsilon(loop, gains))
    reason = "the fastest observer that the rate, delay and noise allow, down to 0.01"
    epsilon = fill(given.epsilon, "observer.epsilon", epsilon, reason)

    if loop.servo_lag is None:
        # A simulated plant's units are arbitrary, so its peak is measured against its own pace.
        pace = (*loop.surface_gains, 1.0)[0] / tuning.USUAL_ROOT ** (loop.order - 1)
        authority = loop.authority if loop.agent.hardware else pace
        warm_up = tuning.warm_up(gains, epsilon, authority, least_warm_up)
    else:  # it starts from rest, and has no peak
        warm_up = rounded(max(0.2, 5 / loop.rate, least_warm_up))
    if loop.agent.hardware and given.warm_up is not None and given.warm_up < warm_up / 2:
        problem = f"the observer would still peak when the motor engages. Use {warm_up:g}."
        raise BadKeyError("observer.warm_up", problem)
    warm_up = fill(given.warm_up, "observer.warm_up", warm_up, "the observer's peak has died away")

    unbounded = (math.inf,) * len(gains)
    bounds = fill(
        given.bounds, "observer.bounds", unbounded, "no bounds are needed after a warm-up"
    )
    _require_length("observer.bounds", bounds, len(gains))
    return ObserverSpec(epsilon, gains, bounds, warm_up)


def _require_length(key: str, values: Floats, length: int) -> None:
    if len(values) != length:
        raise BadKeyError(key, f"{len(values)} values, but this order needs {length}. Give that.")


def require_hurwitz(key: str, values: Floats, coefficients: Floats, example: Floats) -> None:
    _require_length(key, values, len(example))
    if tuning.decay_rate(coefficients) < 1e-9:
        mend = ", ".join(f"{value:g}" for value in example)
        raise BadKeyError(key, f"not Hurwitz, so the loop is unstable. Try [{mend}].")
