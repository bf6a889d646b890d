"""One model for many plants. A user's class gets arrays if that is seen to change no result."""

from collections.abc import Sequence

import numpy as np

from ..core.codec import Numbers
from ..scenario.resolved import PlantSpec
from .models import Plant, State
from .motion import OneByOne

FEWEST = 8  # plants, below which arrays gain nothing
PROBED = 16  # plants that are compared at each of the sizes
SIZES = 0.0, 1e-3, 0.1, 1.0, 10.0, 1e3, 1e6  # of the states and inputs that are tried
CALLS_PER_CHECK = 13  # during a run. It shares no factor with the stages of a step


def stack(kind: type[Plant], plants: Sequence[PlantSpec]) -> Plant:
    if kind.vectorized:
        return _with_arrays(kind, plants)
    each = OneByOne([kind(**plant.parameters) for plant in plants])
    if len(plants) < FEWEST or not _takes_arrays(kind, plants[:: 1 + len(plants) // PROBED]):
        return each
    try:
        return Batched(_with_arrays(kind, plants), each)
    except Exception:  # a user's constructor may take only numbers
        return each


def _with_arrays(kind: type[Plant], plants: Sequence[PlantSpec]) -> Plant:
    """A key whose values differ becomes an array."""
    parameters = {}
    for key in plants[0].parameters:
        values = [plant.parameters[key] for plant in plants]
        all_alike = values.count(values[0]) == len(values)
        parameters[key] = values[0] if all_alike else np.array(values)
    return kind(**parameters)


def _rates(model: Plant, x: State, u: Numbers, w: Numbers) -> np.ndarray:
    """A rate that is one number serves every plant."""
    rates = np.empty_like(x)
    for row, rate in zip(rates, model.derivative(x, u, w), strict=True):
        row[:] = rate
    return rates


def _same(a: np.ndarray, b: Sequence[Numbers]) -> bool:
    return np.allclose(a, np.array(b, float), rtol=1e-9, atol=1e-12, equal_nan=True)


def _takes_arrays(kind: type[Plant], plants: Sequence[PlantSpec]) -> bool:
    """It must give the same rates both ways, and must remember nothing from call to call."""
    rng = np.random.default_rng(0)
    try:
        model = _with_arrays(kind, plants)
        each = OneByOne([kind(**plant.parameters) for plant in plants])
        memory = repr(vars(model))
        for size in SIZES:
            u, w, *x = size * rng.normal(size=(2 + len(plants[0].initial_state), len(plants)))
            if not _same(_rates(model, np.array(x), u, w), each.derivative(x, u, w)):
                return False
        return memory == repr(vars(model))
    except Exception:  # as from `math.sin` or an `if`, which take no array
        return False


class Batched(Plant[Numbers]):
    """It goes on comparing one plant after another, and goes one by one from any difference on."""

    def __init__(self, model: Plant, each: OneByOne) -> None:
        self._model: Plant | None = model
        self._each = each
        self._calls = 0
        self.order = each.order

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        if self._model is not None:
            try:
                rates = _rates(self._model, x, u, w)
                if self._passes(rates, x, u, w):
                    return list(rates)
            except Exception:  # one by one, the error names the state that causes it
                pass
            self._model = None
        return self._each.derivative(x, u, w)

    def _passes(self, rates: np.ndarray, x: State, u: Numbers, w: Numbers) -> bool:
        check, rest = divmod(self._calls, CALLS_PER_CHECK)
        self._calls += 1
        if rest:
            return True
        count = rates.shape[1]
        column = check % count
        inputs = (float(np.broadcast_to(item, count)[column]) for item in (u, w))
        alone = self._each.plants[column].derivative(np.asarray(x)[:, column], *inputs)
        return _same(rates[:, column], alone)

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        return self._each.normal_form(x, w)
