"""A linear model of one channel's loop: the plant, its dead time, the observer and the law.

It is sampled as the agent is. It leaves out the quantizer, all limits and the sensor's noise.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.observer import correction_gains, transition
from ..plants.linear import LinearPlant
from ..scenario.schema import Floats

EXACT_DELAY = 16  # samples. A longer dead time becomes half as many Padé sections of order 2
LEAST_DECAY = 1e-11  # in one step, below which a mode counts as undamped


@dataclass(frozen=True)
class Settings:
    """What the model needs of an agent's channel."""

    step: float  # seconds between samples
    delay: float
    epsilon: float
    observer_gains: Floats
    surface_gains: Floats
    anchor_gain: float


class Network(NamedTuple):
    """What the model needs of the protocol."""

    period: float
    integral_gain: float = 0.0
    leak: float = 0.0


class SampledLoop:
    """One sample is a matrix on the state (plant, dead time, estimates, z, v, e, 1).

    The setpoint z, the integral term v and the consensus error e are those of docs/method.md.
    The plant's input is b·u, and the constant 1 carries its load.
    """

    def __init__(self, plant: LinearPlant, settings: Settings, gain_error: float = 1.0) -> None:
        """The true gain is `gain_error` times the plant's."""
        self._plant = plant
        self._settings = settings
        self._gain_error = gain_error
        self._delay = _delay_line(round(settings.delay / settings.step))
        sizes = len(plant.b), len(self._delay.b), len(settings.observer_gains), 1, 1, 1, 1
        rows = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])  # each picks its states
        self._x, self._in_transit, self._estimates = rows[:3]
        self._z, self._v, self._e, self._one = (row[0] for row in rows[3:])
        self._size = sum(sizes[:3])

        gains = np.array([*settings.surface_gains, 1.0])
        self._surface = gains / gains[0] @ self._estimates[:-1]  # σ
        rate = self._e + self._v + settings.anchor_gain * (self._z - self._surface)
        self._input = gains[0] * rate - gains @ self._estimates[1:]

    def _sample(self, u: np.ndarray, network: Network) -> np.ndarray:
        settings = self._settings
        step = settings.step
        delay = self._delay
        order = len(settings.observer_gains) - 1

        acting = delay.c @ self._in_transit + delay.d * u
        in_transit = delay.a @ self._in_transit + np.outer(delay.b, u)
        x = _held(self._plant, step) @ np.vstack([self._x, self._gain_error * acting, self._one])
        predicted = transition(order, step)[:-1] @ np.vstack([self._estimates, u])
        corrections = correction_gains(settings.observer_gains, settings.epsilon, step)
        estimates = predicted + np.outer(corrections, x[0] - predicted[0])
        z = self._z + step * (self._e + self._v)
        v = (self._v + step * network.integral_gain * self._e) / (1 + step * network.leak)
        return np.vstack([x, in_transit, estimates, z, v, self._e, self._one])

    def tracking_time(self, share: float) -> float:
        """Seconds until `share` is left of a step of the setpoint. It is infinite if unstable."""
        step = self._settings.step
        sample = self._sample(self._input, Network(step))[: self._size]
        at_rest = np.zeros(self._size)
        return step * _steps_to_settle(sample[:, : self._size], sample @ self._z, at_rest, share)

    def _period(self, mode: complex, network: Network) -> tuple[np.ndarray, list[int]]:
        """One period in a mode of the graph, and the states that take part."""
        anchored = bool(self._settings.anchor_gain)
        exchange = np.eye(len(self._e), dtype=complex)
        exchange[self._e.argmax()] = -mode * (self._z if anchored else self._surface)
        samples = max(1, round(network.period / self._settings.step))
        matrix = np.linalg.matrix_power(self._sample(self._input, network), samples) @ exchange
        states = [*range(self._size)]
        states += [int(self._z.argmax())] * anchored
        states += [int(self._v.argmax())] * bool(network.integral_gain)
        return matrix[states], states

    def is_stable(self, mode: complex, network: Network) -> bool:
        """Whether a group of such agents is, in the mode that has this eigenvalue."""
        matrix, states = self._period(mode, network)
        return _decays(matrix[:, states])

    def settling_time(
        self, mode: complex, network: Network, distance: float, warm_up: float, within: float
    ) -> float:
        """Seconds after the warm-up, in which its load falls, from rest at this distance."""
        start = distance * (self._plant.rest @ self._x + self._estimates[0] + self._z) + self._one
        idle = self._sample(0 * self._input, network)
        start = np.linalg.matrix_power(idle, round(warm_up / self._settings.step)) @ start
        matrix, states = self._period(mode, network)
        load = matrix @ self._one
        return network.period * _steps_to_settle(matrix[:, states], load, start[states], within)


def _decays(matrix: np.ndarray) -> bool:
    finite = bool(np.isfinite(matrix).all())
    return finite and bool(np.abs(np.linalg.eigvals(matrix)).max() < 1 - LEAST_DECAY)


def _steps_to_settle(
    matrix: np.ndarray, drive: np.ndarray, start: np.ndarray, within: float
) -> float:
    """Until the first state of x ← matrix·x + drive stays `within` of its final value."""
    if not (_decays(matrix) and np.isfinite(start).all()):
        return math.inf
    errors = (start - np.linalg.solve(np.eye(len(matrix)) - matrix, drive))[:, None]
    leap = matrix  # from the first of `errors` to the one after the last
    stride = 1
    settled = int(abs(errors[0, 0]) > within)
    # Each round looks twice as far ahead, at up to 64 new moments.
    while np.abs(leap).max() > 1e-30 and stride < 1 / LEAST_DECAY:
        later = leap @ errors
        if len(outside := np.flatnonzero(np.abs(later[0]) > within)):
            settled = stride * (errors.shape[1] + int(outside[-1]) + 1)
        errors = np.hstack([errors, later])
        leap = leap @ leap
        if errors.shape[1] > 64:
            errors = errors[:, ::2]
            stride *= 2
    return settled


@lru_cache(maxsize=256)
def _held(plant: LinearPlant, step: float) -> np.ndarray:
    """The matrix that takes (x, input, 1) to x one sample later."""
    size = len(plant.b)
    rates = np.zeros((size + 2, size + 2))
    rates[:size] = np.column_stack([plant.a, plant.b, plant.drift])
    if plant.is_a_chain:  # the series then ends, and hardware's commands need not load SciPy
        powers = (np.linalg.matrix_power(rates * step, n) for n in range(size + 1))
        return np.sum([power / math.factorial(n) for n, power in enumerate(powers)], axis=0)[:size]
    from scipy.linalg import expm

    sizes = np.maximum(np.abs(rates[:, size:]).max(axis=0), 1e-300)
    rates[:, size:] /= sizes  # a load in large units would cost the rest its precision
    return expm(rates * step)[:size] * [*np.ones(size), *sizes]


class _DelayLine(NamedTuple):
    """state ← a·state + b·input, with the output c·state + d·input."""

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    d: float


@lru_cache(maxsize=256)
def _delay_line(samples: int) -> _DelayLine:
    if samples <= EXACT_DELAY:
        section = _DelayLine(np.zeros((1, 1)), np.ones(1), np.ones(1), 0.0)
        count = samples
    else:
        count = EXACT_DELAY // 2
        section = _pade_section(samples / count)
    line = _DelayLine(np.zeros((0, 0)), np.zeros(0), np.zeros(0), 1.0)
    for _ in range(count):
        line = _in_series(line, section)
    return line


def _pade_section(samples: float) -> _DelayLine:
    """(1 − τs/2 + τ²s²/12)/(1 + τs/2 + τ²s²/12), sampled by the trapezoid rule."""
    a = np.array([[0.0, 1.0], [-12.0, -6.0]]) / samples
    c = np.array([0.0, -12.0])
    inverse = np.linalg.inv(np.eye(2) - a / 2)
    b = inverse[:, 1] / samples
    return _DelayLine(inverse @ (np.eye(2) + a / 2), b, c @ inverse, float(1 + c @ b / 2))


def _in_series(first: _DelayLine, second: _DelayLine) -> _DelayLine:
    apart = np.zeros((len(first.b), len(second.b)))
    return _DelayLine(
        a=np.block([[first.a, apart], [np.outer(second.b, first.c), second.a]]),
        b=np.concatenate([first.b, second.b * first.d]),
        c=np.concatenate([second.d * first.c, second.c]),
        d=first.d * second.d,
    )
