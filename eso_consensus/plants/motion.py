"""Integration of plants. States have one row per component and one column per plant."""

from collections.abc import Callable, Sequence

import numpy as np

from ..core.codec import Numbers
from .models import Plant

Rate = Callable[[np.ndarray, float], Sequence[Numbers]]


class PlantError(Exception):
    """A user's plant raised an exception."""


def runge_kutta(rate: Rate, state: np.ndarray, time: float, step: float) -> np.ndarray:
    """One classical fourth-order step of ẋ = rate(x, t)."""
    half = step / 2
    a = np.array(rate(state, time))
    b = np.array(rate(state + half * a, time + half))
    c = np.array(rate(state + half * b, time + half))
    d = np.array(rate(state + step * c, time + step))
    b += c
    return state + step / 6 * (a + b + b + d)


class OneByOne(Plant):
    """Lets plants that were written for floats run side by side."""

    def __init__(self, plants: Sequence[Plant]) -> None:
        self._plants, self.first = plants, plants[0]
        self.order = plants[0].order

    def derivative(self, x: Numbers, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return self._each("derivative", x, u, w)

    def normal_form(self, x: Numbers, w: Numbers) -> Sequence[Numbers]:
        return self._each("normal_form", x, w)

    def _each(self, method: str, x: np.ndarray, *inputs: Numbers) -> Sequence[Numbers]:
        columns = [np.broadcast_to(item, len(self._plants)).tolist() for item in inputs]
        rows = []
        for plant, state, *values in zip(self._plants, x.T.copy(), *columns, strict=True):
            try:
                rows.append(getattr(plant, method)(state, *values))
            except Exception as error:
                name = f"{type(plant).__name__}.{method}"
                raise PlantError(f"{name} raised {error!r} at x = {state.tolist()}") from error
        return list(np.array(rows, float).T)


def output_derivatives(rate: Rate, state: np.ndarray, order: int) -> np.ndarray:
    """(y, ẏ, …, y^(r−1)) at t = 0, from a polynomial through the free motion on both sides."""
    reach, count = 0.05, 50
    sides = []
    for step in (-reach / count, reach / count):
        path = [state]
        for k in range(count):
            path.append(runge_kutta(rate, path[-1], k * step, step))
        sides.append([point[0] for point in path])
    series = np.polynomial.polynomial.polyfit(
        np.linspace(-1, 1, 2 * count + 1), np.array(sides[0][:0:-1] + sides[1]), 10
    )
    factorials = np.cumprod([1, *range(1, order)])
    return series[:order] * (factorials / reach ** np.arange(order))[:, None]
