"""Integration of plants. States have one row per component and one column per plant."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from ..core.codec import Numbers
from ..user_code import UserCodeError, raised
from .models import Pendulum, Plant, State

Derivative = Callable[[np.ndarray, Any, Any], Sequence[Numbers]]
Signal = Callable[[float], Numbers]

TINY = 1e-300  # keeps a plant at rest from dividing by 0


class Dynamics(Protocol):
    state: np.ndarray  # changes in place

    def advance(self, u: Any, time: float) -> None:
        """Take one sample from `time`, with `u` held."""


class RungeKutta:
    """The classical fourth-order method for ẋ = derivative(x, u, w(t)), with u held."""

    def __init__(self, derivative: Derivative, w: Signal, state: np.ndarray, step: float) -> None:
        self._derivative = derivative
        self._w = w
        self.step = step
        self.state = state.copy()  # changes in place
        self.roughness = 0.0  # of the last step. For a single mode, it is |mode|·step/2

    def advance(self, u: Numbers, time: float) -> None:
        x = self.state
        step = self.step
        middle = self._w(time + step / 2)
        a = np.array(self._derivative(x, u, self._w(time)))
        b = np.array(self._derivative(x + step / 2 * a, u, middle))
        c = np.array(self._derivative(x + step / 2 * b, u, middle))
        d = np.array(self._derivative(x + step * c, u, self._w(time + step)))
        x += step / 6 * (a + 2 * (b + c) + d)
        first = b - a
        second = c - b
        self.roughness = math.sqrt(np.vdot(second, second) / (np.vdot(first, first) + TINY))


class PendulumSteps:
    """The same step for pendulums, in a third of the NumPy calls.

    A step is linear in twelve rows: the state, u, w at three times, gravity at the four stages,
    and its tilt. Taking one step on the identity matrix gives its coefficients. Gravity needs two
    stages to reach the angle, so the stages can be evaluated in pairs.
    """

    def __init__(self, model: Pendulum, w: Signal, state: np.ndarray, step: float) -> None:
        basis = np.eye(12)
        angles = []

        def traced(x: np.ndarray, u: np.ndarray, w: np.ndarray) -> Sequence[Numbers]:
            angles.append(x[0] + basis[11])
            return model.linear(x, u, w, basis[6 + len(angles)])

        trace = RungeKutta(traced, lambda t: basis[4 + round(2 * t / step)], basis[:3], step)
        trace.advance(basis[3], 0.0)
        self._early = np.array(angles[:2])
        self._late = np.array(angles[2:])
        self._final = trace.state
        self._w = w
        self._step = step
        self._rows = np.vstack([state, np.zeros((9, state.shape[1]))]).copy(order="C")
        self._rows[11] = model.tilt
        self._weights = np.zeros((2, state.shape[1])) + model.weight
        self.state = self._rows[:3]
        self._inputs = list(self._rows[3:7])
        self._first = self._rows[7:9]
        self._second = self._rows[9:11]

    def advance(self, u: Numbers, time: float) -> None:
        rows = self._rows
        w = self._w
        step = self._step
        held_input, at_start, at_middle, at_end = self._inputs
        held_input[...] = u
        at_start[...] = w(time)
        at_middle[...] = w(time + step / 2)
        at_end[...] = w(time + step)
        np.multiply(self._weights, np.sin(self._early.dot(rows)), self._first)
        np.multiply(self._weights, np.sin(self._late.dot(rows)), self._second)
        self.state[...] = self._final.dot(rows)


class OneByOne(Plant[Numbers]):
    """Lets plants that were written for floats run side by side."""

    def __init__(self, plants: Sequence[Plant]) -> None:
        self.plants = plants
        self._zeros = np.zeros(len(plants))
        self.order = plants[0].order

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return self._each("derivative", x, u, w)

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        return self._each("normal_form", x, w)

    def _each(self, method: str, x: State, *inputs: Numbers) -> Sequence[Numbers]:
        columns = [(item + self._zeros).tolist() for item in inputs]  # a number serves all
        rows = []
        for plant, state, *values in zip(self.plants, np.array(x).T, *columns, strict=True):
            try:
                rows.append(getattr(plant, method)(state, *values))
            except Exception as error:
                name = f"{type(plant).__name__}.{method}"
                raise UserCodeError(f"{raised(name, error)}, at x = {state.tolist()}") from error
        return list(np.array(rows, float).T)


def output_derivatives(
    derivative: Derivative, w: Signal, state: np.ndarray, order: int, reach: float
) -> np.ndarray:
    """(y, ẏ, …, y^(r−1)) at t = 0, from a polynomial through the free motion within ±`reach`."""
    count = 50
    sides = []
    for step in (-reach / count, reach / count):
        motion = RungeKutta(derivative, w, state, step)
        path = [state[0]]
        for k in range(count):
            motion.advance(0 * state[0], k * step)
            path.append(motion.state[0].copy())
        sides.append(path)
    travel = np.array(sides[0][:0:-1] + sides[1]) - state[0]
    series = np.polynomial.polynomial.polyfit(np.linspace(-1, 1, 2 * count + 1), travel, 10)
    series[0] = state[0]
    factorials = np.cumprod([1, *range(1, order)])
    return series[:order] * (factorials / reach ** np.arange(order))[:, None]
