"""Finds the class behind a `plant` section, and tries it before a run depends on it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ..scenario.classes import arguments_of, broken_class, named_class, require_arguments
from ..scenario.errors import BadKeyError, suggest
from ..scenario.schema import MAX_ORDER, PlantSection
from ..scenario.sections import keys
from .models import MODELS, Plant

P = TypeVar("P", bound=PlantSection)


def model_class(model: str, python_path: Sequence[str]) -> type[Plant]:
    return named_class("plant.model", model, Plant, MODELS, python_path)


def tried_plant(
    plant: P, order: int | None, full_state: bool, python_path: Sequence[str]
) -> tuple[P, int, int]:
    """Build and call the model once. Return the section, its order and its number of states.

    A model that takes its order as a key gets the agent's `order`, unless it is given one.
    """
    name = str(plant.model)
    kind = model_class(name, python_path)
    require_arguments("plant", name, kind, plant.parameters, keys(type(plant)))
    plant = replace(plant, parameters=_parameters(kind, plant, order))
    try:
        model = kind(**plant.parameters)
        size = model.order + model.zero_states
        _try_model(model, plant.initial_state or (), full_state)
    except NotImplementedError:
        raise BadKeyError("feedback", f"full_state needs {name}.normal_form. Add it.") from None
    except Exception as error:  # the user's class may raise anything
        raise broken_class("plant", name, error) from None
    return plant, model.order, size


def _parameters(kind: type[Plant], plant: PlantSection, order: int | None) -> dict[str, Any]:
    values = dict(plant.parameters)
    if kind in MODELS.values():
        for key, value in values.items():
            if not (type(value) in (int, float) and np.isfinite(value)):
                raise BadKeyError(f"plant.{key}", f"{value!r} is not a finite number. Give one.")
    if order is not None and "order" in arguments_of(kind):
        values.setdefault("order", order)
    if isinstance(values.get("order"), float) and values["order"].is_integer():
        values["order"] = int(values["order"])
    return values


def _try_model(model: Plant, start: Sequence[float], full_state: bool) -> None:
    kind = type(model)
    size = model.order + model.zero_states
    if model.order not in range(1, MAX_ORDER + 1):
        raise ValueError(f"its order is {model.order}, not 1 to {MAX_ORDER}")
    state = np.array(start) if len(start) == size else np.ones(size)
    if np.array(model.derivative(state, 0.0, 0.0), float).shape != (size,):
        raise ValueError(f"derivative must return {size} numbers, which is order + zero_states")
    if kind.vectorized and kind not in MODELS.values():
        pair = model.derivative(np.c_[state, state], np.zeros(2), 0.0)
        if np.array(pair, float).shape != (size, 2):
            raise ValueError("it is vectorized, so derivative must return an array per state")
    needs_normal_form = full_state or kind.normal_form is not Plant.normal_form
    if needs_normal_form and len(model.normal_form(state, 0.0)) != model.order + 1:
        raise ValueError(f"normal_form must return order + 1 = {model.order + 1} numbers")


def require_state_size(plant: PlantSection, size: int) -> None:
    states = [("initial_state", plant.initial_state)]
    states += [("kicks", kick.change) for kick in plant.kicks]
    for key, values in states:
        if values and len(values) != size:
            states_of_model = "one state" if size == 1 else f"{size} states"
            problem = f"{plant.model} has {states_of_model}, and not {len(values)}. Give {size}"
            raise BadKeyError(f"plant.{key}", f"{problem}, or with channels a list of such lists.")


def require_numbers(plant: PlantSection, largest: Mapping[str, float]) -> None:
    """For a model that is no `Plant`: its own keys are these, each from 0 to its largest."""
    for key, value in plant.parameters.items():
        if key not in largest:
            mend = suggest(key, [*largest, *keys(type(plant))])
            raise BadKeyError(f"plant.{key}", f"{plant.model} has no such key. {mend}")
        if isinstance(value, str):
            raise BadKeyError(f"plant.{key}", f"{value!r} is text. Write a number, with no quotes.")
        if type(value) not in (int, float) or not 0 <= value <= largest[key]:
            problem = f"{value!r} is out of range. Use 0 to {largest[key]:g}."
            raise BadKeyError(f"plant.{key}", problem)
