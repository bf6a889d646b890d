"""Chooses a channel's rate, observer, surface and anchor, by trying them on the loop's model."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from ..plants.linear import LinearPlant
from ..scenario.derived import rounded
from ..scenario.schema import Floats
from . import tuning
from .model import SampledLoop, Settings
from .rates import Rates

GAIN_MARGIN = 1.4  # the loop must also settle if the true gain is higher or lower by this factor
SETTLED = 1e-3  # of a step of the setpoint
QUICK_ENOUGH = 10.0  # seconds for that. The paper's values take about half as long
PAPERS_SURFACE_SERVES = 100.0  # the same under the paper's law, whose scale depends on the surface
NEARLY_BEST = 1.3  # times the least settling time, within which the lowest rate wins
EPSILON_RATIO = 1.4  # between one ε that is tried and the next
SMALL_EPSILONS = 0.005, 0.002, 0.001  # each needs a higher rate than usual
FIRMNESS = 0.16, 0.08, 0.32  # the products μ·ε that are tried
FIRST_ORDER_FIRMNESS = 1.0, 0.5, 0.25, 0.12
USUAL_DEAD_TIMES = 60  # in which a loop settles. If none does, its roots are spread ...
SPREADS = 4, 16, 64  # ... by these factors
SAMPLES_PER_EPSILON = 3
SAMPLES_PER_DELAY = 16  # as the simulator rounds a dead time to samples


class Given(NamedTuple):
    """What the file states, which the search leaves as it is."""

    rate: float | None
    epsilon: float | None
    surface_gains: Floats | None
    anchor_gain: float | None  # 0 for the paper's law


@dataclass(frozen=True)
class Problem:
    plants: tuple[LinearPlant, ...]  # the one plant, at each of its operating points
    observer_gains: Floats
    delay: float
    given: Given
    rates: Rates
    noise: float  # the sensor's RMS
    noise_budget: float  # the RMS that this may put on b·u
    pace: float = math.inf  # per second: the quickest root that the command's limit can serve
    least_epsilon: float = 0.0  # for a robot, whose true loop may lag more than its model


class Choice(NamedTuple):
    settings: Settings
    tracking_time: float  # at worst, and infinite if it is not stable within the margin


def tracking_time(plants: tuple[LinearPlant, ...], settings: Settings) -> float:
    """The longest, over the operating points and the margin of the gain.

    The paper's law has no setpoint. It is tried with a gentle one, for the pull of its neighbours.
    """
    if not settings.anchor_gain:
        pull = min(tuning.USUAL_ROOT, FIRMNESS[1] / settings.epsilon)
        settings = replace(settings, anchor_gain=pull)
    longest = 0.0
    for gain_error in GAIN_MARGIN, 1 / GAIN_MARGIN:
        for plant in plants:
            longest = max(longest, SampledLoop(plant, settings, gain_error).tracking_time(SETTLED))
            if math.isinf(longest):
                return longest
    return longest


@lru_cache(maxsize=1024)
def search(problem: Problem) -> Choice:
    """The first candidate that is quick enough, or else one of the quickest.

    If none is stable, it is the first one.
    """
    enough = QUICK_ENOUGH * max(1.0, tuning.USUAL_ROOT / problem.pace)
    if problem.given.epsilon:  # its values may be compared, so the rest stays usual if it can
        enough = math.inf
    elif problem.given.anchor_gain == 0 and len(problem.observer_gains) > 2:
        enough = PAPERS_SURFACE_SERVES
    tried: list[Choice] = []
    for candidates in _candidates, _spread_candidates:
        for settings in dict.fromkeys(candidates(problem)):
            tried.append(Choice(settings, tracking_time(problem.plants, settings)))
            if tried[-1].tracking_time < enough:
                return tried[-1]
        least = min(choice.tracking_time for choice in tried)
        if least < USUAL_DEAD_TIMES * problem.delay:
            break
    if math.isinf(least):
        return tried[0]
    quick = [choice for choice in tried if choice.tracking_time <= NEARLY_BEST * least]
    return min(quick, key=lambda choice: (-choice.settings.step, choice.tracking_time))


def _candidates(problem: Problem) -> Iterator[Settings]:
    """From the paper's values to slower ones, and then to those for a stiff plant."""
    given = problem.given
    order = len(problem.observer_gains) - 1
    shares = FIRST_ORDER_FIRMNESS if order == 1 else FIRMNESS
    slower = [given.epsilon] if given.epsilon else _slower_epsilons(problem)
    quicker = [] if given.epsilon or problem.least_epsilon else SMALL_EPSILONS
    for epsilon in slower:
        for share in shares:
            pace = share / epsilon
            if problem.pace < tuning.USUAL_ROOT:
                pace = min(pace, problem.pace)
            root = min(pace, tuning.USUAL_ROOT)
            yield _settings(problem, epsilon, root, min(pace, tuning.FIRMEST_ANCHOR))
    for epsilon in *slower, *quicker:
        for share in shares:
            settings = _settings(problem, epsilon, share / epsilon, share / epsilon)
            if given.epsilon or _is_quiet(problem, settings):
                yield settings


def _spread_candidates(problem: Problem) -> Iterator[Settings]:
    """For quick lags in front of slow modes: quick roots for those, and slow ones for these."""
    order = len(problem.observer_gains) - 1
    if problem.given.epsilon or problem.given.surface_gains is not None:
        return
    for epsilon, spread in itertools.product(_slower_epsilons(problem), SPREADS):
        quick = rounded(FIRMNESS[0] / epsilon, 2)
        slow = rounded(quick / spread, 2)
        for count in range(1, order):  # of the quick roots
            roots = [quick] * count + [slow] * (order - 1 - count)
            settings = _settings(problem, epsilon, quick, slow)
            settings = replace(settings, surface_gains=tuning.surface_with_roots(roots))
            if _is_quiet(problem, settings):
                yield settings


def _slower_epsilons(problem: Problem) -> list[float]:
    """From the least that the rate and the sensor allow, to far beyond what the delay needs."""
    step = 1 / (problem.given.rate or problem.rates.usual)
    epsilon = rounded(max(tuning.USUAL_EPSILON, 2 * step, problem.least_epsilon))
    while not _is_quiet(problem, _settings(problem, epsilon, tuning.USUAL_ROOT, 0.0)):
        epsilon = rounded(1.05 * epsilon)
    most = max(10 * epsilon, 30 * problem.delay)
    count = math.ceil(math.log(most / epsilon, EPSILON_RATIO))
    return [epsilon, *(rounded(epsilon * EPSILON_RATIO**n, 2) for n in range(1, count + 1))]


def _settings(problem: Problem, epsilon: float, root: float, anchor_gain: float) -> Settings:
    given = problem.given
    order = len(problem.observer_gains) - 1
    step = min(epsilon / SAMPLES_PER_EPSILON, problem.delay / SAMPLES_PER_DELAY)
    step = min(max(step, 1 / problem.rates.usual), epsilon / 2)
    surface_gains = tuning.surface_gains(order, rounded(root, 2))
    return Settings(
        step=1 / (given.rate or problem.rates.near(step)),
        delay=problem.delay,
        epsilon=epsilon,
        observer_gains=problem.observer_gains,
        surface_gains=surface_gains if given.surface_gains is None else given.surface_gains,
        anchor_gain=rounded(anchor_gain, 2) if given.anchor_gain is None else given.anchor_gain,
    )


def _is_quiet(problem: Problem, settings: Settings) -> bool:
    if not problem.noise or settings.epsilon > tuning.SLOWEST_FOR_NOISE * max(1.0, settings.step):
        return True
    gains = tuning.noise_gains(
        settings.surface_gains, settings.observer_gains, settings.epsilon, settings.step
    )
    return problem.noise * gains[1] <= problem.noise_budget
