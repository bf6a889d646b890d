"""Our rules for one agent's gains, and for the observer that its sensor allows."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..core.observer import correction_gains, transition
from ..scenario.derived import rounded

Gains = tuple[float, ...]

NOISE_SHARE = 0.01  # of the command's limit, which its RMS noise may take
NOISE_TOLERANCES = 8  # where there is no limit: the RMS of b·u, in tolerances per second^r
SLOWEST_FOR_NOISE = 1.0  # seconds, or samples if those are longer. Noise raises ε no further
USUAL_EPSILON = 0.01  # the paper's
USUAL_ROOT = 2.0  # of the surface, likewise
FIRMEST_ANCHOR = 12.0  # per second. More gains nothing beside a surface with the usual roots


@lru_cache(maxsize=256)
def surface_gains(order: int, root: float = USUAL_ROOT) -> Gains:
    """k with all roots at −`root`."""
    return surface_with_roots([root] * (order - 1))


def surface_with_roots(roots: Sequence[float]) -> Gains:
    """k_1 … k_(r−1), for roots at the negatives of these."""
    coefficients = np.atleast_1d(np.poly(np.negative(roots)))
    return tuple(rounded(gain, 12) for gain in coefficients[:0:-1].tolist())


def observer_gains(order: int) -> Gains:
    """L with all roots at −1, as in the paper's example."""
    return tuple(float(math.comb(order + 1, m + 1)) for m in range(order + 1))


@lru_cache(maxsize=256)
def decay_rate(coefficients: Gains) -> float:
    """−max Re λ over the roots of λ^n + c_1·λ^(n−1) + … + c_n. Positive means Hurwitz."""
    return float(-np.roots([1.0, *coefficients]).real.max(initial=-math.inf))


def warm_up(gains: Gains, epsilon: float, authority: float, least: float) -> float:
    """The time for the observer's peak, about ε^(1−r), to fall well below `authority`.

    Longer is no safer: the machine moves freely meanwhile.
    """
    order = len(gains) - 1
    peak = epsilon ** (1 - order) / authority
    folds = order + 4 + math.log(max(1.0, peak))
    return rounded(max(least, epsilon * folds / decay_rate(gains)), 2)


def sensor_noise(resolution: float, noise: float) -> float:
    """The RMS error of a reading, with rounding taken as uniform white noise."""
    return math.hypot(resolution / math.sqrt(12), noise)


def jump_limit(resolution: float, noise: float, full_step: float) -> float:
    """Six times the RMS of a second difference of readings, plus twice what a sample moves."""
    return rounded(max(0.01, 6 * math.sqrt(6) * sensor_noise(resolution, noise) + 2 * full_step), 2)


@lru_cache(maxsize=1024)
def noise_gains(surface: Gains, gains: Gains, epsilon: float, step: float) -> tuple[float, float]:
    """The RMS of s and of θ (so of b·u), per unit of white noise on the output."""
    size = len(gains)
    scale = step ** np.arange(size)  # time in samples keeps the sums well conditioned
    gain = correction_gains(gains, epsilon, step) * scale
    phi = transition(size - 1, 1.0)[:size, :size]
    loop = phi - np.outer(gain, phi[0])
    covariance = np.outer(gain, gain)
    for _ in range(24):  # each pass doubles the number of samples summed
        covariance = covariance + loop @ covariance @ loop.T
        loop = loop @ loop
    value = np.array([*surface, 1, 0]) / scale
    theta = np.array([0, *surface, 1]) / scale
    return math.sqrt(value @ covariance @ value), math.sqrt(theta @ covariance @ theta)


def quiet_epsilon(
    surface: Gains, gains: Gains, step: float, noise: float, budget: float, least: float
) -> float:
    """The smallest ε from `least` up, in steps of about 5%, whose noise fits the budget."""
    epsilon = rounded(least)
    while (
        epsilon < SLOWEST_FOR_NOISE
        and noise * noise_gains(surface, gains, epsilon, step)[1] > budget
    ):
        epsilon = rounded(1.05 * epsilon)
    return epsilon
