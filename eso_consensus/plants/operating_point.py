"""Linearises a simulated plant about the state in which a command holds its output still."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..scenario.derived import rounded
from ..scenario.schema import PlantSection
from ..user_code import UserCodeError
from .catalog import model_class
from .jacobian import jacobians
from .linear import LinearPlant, least_squares
from .models import Plant, without_dry_friction
from .motion import OneByOne

NEWTON_STEPS = 6
DIGITS = 4  # of a slope, so that all hosts derive the same values from it


class _Model(NamedTuple):
    """A plant, told from others by its class and by its keys as text."""

    kind: type[Plant]
    keys: str
    parameters: dict[str, object]

    def __hash__(self) -> int:
        return hash((self.kind, self.keys))


def linearised(
    plant: PlantSection, python_path: Sequence[str], agents_gain: float, output: float, size: float
) -> LinearPlant | None:
    """Its input is b·u, for the agent's b. `size` is a typical distance between outputs.

    It is None where the model is not defined, or no command reaches the output.
    """
    kind = model_class(str(plant.model), python_path)
    model = _Model(kind, repr(plant.parameters), plant.parameters)
    gain = 1.0 if plant.input_gain is None else plant.input_gain / agents_gain
    return _linearised(model, gain, plant.disturbance.bias, output, size)


@lru_cache(maxsize=1024)
def _linearised(
    model: _Model, gain: float, bias: float, output: float, size: float
) -> LinearPlant | None:
    plant = without_dry_friction(model.kind(**model.parameters))
    derivative = OneByOne([plant]).derivative

    def rates(point: np.ndarray) -> np.ndarray:
        return np.array(derivative(point[:-1], gain * point[-1], bias))

    point = np.zeros((plant.order + plant.zero_states + 1, 1))  # the state, and then the input
    point[0] = output
    try:
        with np.errstate(all="ignore"):
            slopes = _move_to_rest(rates, point, size)
            drift = -slopes[:, -1] * point[-1, 0]
    except (UserCodeError, np.linalg.LinAlgError):
        return None
    found = LinearPlant.of(*map(_rounded, (slopes[:, :-1], slopes[:, -1], drift)))
    return found.between_input_and_output() if found.degree else None


def _move_to_rest(
    rates: Callable[[np.ndarray], np.ndarray], point: np.ndarray, size: float
) -> np.ndarray:
    """Newton's method on all of `point` but the output. Return the slopes there."""
    for _ in range(NEWTON_STEPS):
        residual = rates(point)
        sizes = np.maximum(np.abs(point), size)
        sizes[-1] = max(sizes[-1, 0], np.abs(residual).max())
        slopes = jacobians(rates, point, sizes)[0]
        if not (np.isfinite(slopes).all() and np.isfinite(residual).all()):
            raise np.linalg.LinAlgError
        change = least_squares(slopes[:, 1:], -residual[:, 0])
        point[1:, 0] += change
        if (np.abs(change) <= 1e-6 * sizes[1:, 0]).all():
            break
    return slopes


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.vectorize(lambda value: rounded(value, DIGITS) + 0.0)(values)
