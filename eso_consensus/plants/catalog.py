"""Finds the class behind a `plant` section, and tries it before a run depends on it."""

import importlib
import inspect
import sys
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from ..scenario.errors import BadKeyError, suggest
from ..scenario.schema import MAX_ORDER, AgentSpec, Hardware, PlantSpec
from .models import MODELS, Plant

P = TypeVar("P", bound=PlantSpec)
BASE = "base"  # the stand-in of a mobile base, which is no `Plant`
ARM = "arm"  # the stand-in that is built from a URDF, and is no `Plant`


@cache
def model_class(model: str, python_path: Sequence[str]) -> type[Plant]:
    if model in MODELS:
        return MODELS[model]
    module, colon, name = model.partition(":")
    if not colon:
        raise BadKeyError("plant.model", f"{model!r} is not known. {suggest(model, MODELS)}")
    sys.path.extend(folder for folder in python_path if folder not in sys.path)
    importlib.invalidate_caches()
    try:
        found = getattr(importlib.import_module(module), name)
    except Exception as error:  # the user's module may raise anything
        mend = "Put the module beside the scenario, or in python_path."
        raise BadKeyError("plant.model", f"cannot load {model}: {error!r}. {mend}") from None
    if not (isinstance(found, type) and issubclass(found, Plant)):
        raise BadKeyError("plant.model", f"{model} is not a plant. Subclass eso_consensus.Plant.")
    return found


@cache
def _arguments(kind: type[Plant]) -> dict[str, inspect.Parameter]:
    return dict(inspect.signature(kind).parameters)


def _parameters(kind: type[Plant], plant: PlantSpec, order: int | None) -> dict[str, Any]:
    arguments = _arguments(kind)
    values = dict(plant.parameters)
    takes_any = any(a.kind is a.VAR_KEYWORD for a in arguments.values())
    for key, value in values.items():
        if key not in arguments and not takes_any:
            mend = suggest(key, [*arguments, *(f.name for f in fields(plant) if f.metadata)])
            raise BadKeyError(f"plant.{key}", f"{plant.model} has no such key. {mend}")
        if kind in MODELS.values() and not (type(value) in (int, float) and np.isfinite(value)):
            raise BadKeyError(f"plant.{key}", f"{value!r} is not a finite number. Give one.")
    if order is not None and "order" in arguments:
        values.setdefault("order", order)
    if isinstance(values.get("order"), float) and values["order"].is_integer():
        values["order"] = int(values["order"])
    return values


def tried_plant(spec: AgentSpec, plant: P, python_path: Sequence[str]) -> tuple[P, int, int]:
    """Build and call the model once. Return the section, its order and its number of states."""
    if spec.mobile:
        order = 1
        size = 3
        if plant.model != BASE:
            raise BadKeyError("plant.model", f"a mobile base's stand-in is {BASE}. Leave it out.")
        _require_numbers(plant, {"lag": 100, "slip": 1})
    elif plant.model == ARM and spec.hardware:
        order = 2
        size = 2
        _require_arm(spec.hardware, plant)
    else:
        plant, order, size = _called(spec, plant, python_path)
    if spec.order not in (None, order) and spec.plant:  # a stand-in may differ from the model
        problem = f"{spec.order} does not fit {plant.model}. Use {order}, or leave it out."
        raise BadKeyError("order", problem)
    states = [("kicks", kick.change) for kick in plant.kicks]
    for key, values in [("initial_state", plant.initial_state), *states]:
        if values is not None and len(values) != size:
            problem = f"{len(values)} values, but {plant.model} has {size} states. Give {size}"
            raise BadKeyError(f"plant.{key}", f"{problem}, or with channels a list of such lists.")
    return plant, order, size


def _require_arm(hardware: Hardware, plant: PlantSpec) -> None:
    if not hardware.urdf or hardware.interface != "effort":
        raise BadKeyError("plant.model", "arm needs hardware.urdf and interface: effort.")
    _require_numbers(plant, {"payload": 1e6})


def _require_numbers(plant: PlantSpec, most: dict[str, float]) -> None:
    for key, value in plant.parameters.items():
        if key not in most:
            mend = suggest(key, [*most, *(field.name for field in fields(plant) if field.metadata)])
            raise BadKeyError(f"plant.{key}", f"{plant.model} has no such key. {mend}")
        if type(value) not in (int, float) or not 0 <= value <= most[key]:
            raise BadKeyError(f"plant.{key}", f"{value!r} is out of range. Use 0 to {most[key]:g}.")


def _called(spec: AgentSpec, plant: P, python_path: Sequence[str]) -> tuple[P, int, int]:
    kind = model_class(plant.model, python_path)
    plant = replace(plant, parameters=_parameters(kind, plant, spec.order))
    try:
        model = kind(**plant.parameters)
        order = model.order
        size = model.order + model.zero_states
        if order not in range(1, MAX_ORDER + 1):
            raise ValueError(f"its order is {order}, not 1 to {MAX_ORDER}")
        state = np.array(plant.initial_state) if plant.initial_state else np.ones(size)
        state = state if len(state) == size else np.ones(size)
        if np.array(model.derivative(state, 0.0, 0.0), float).shape != (size,):
            raise ValueError(f"derivative must return order + zero_states = {size} numbers")
        if kind.vectorized and kind not in MODELS.values():
            pair = model.derivative(np.c_[state, state], np.zeros(2), 0.0)
            if np.array(pair, float).shape != (size, 2):
                raise ValueError("it is vectorized, so derivative must return an array per state")
        has_form = kind.normal_form is not Plant.normal_form
        if (has_form or spec.feedback == "full_state") and len(
            model.normal_form(state, 0.0)
        ) != order + 1:
            raise ValueError(f"normal_form must return order + 1 = {order + 1} numbers")
    except NotImplementedError:
        raise BadKeyError(
            "feedback", f"full_state needs {plant.model}.normal_form. Add it."
        ) from None
    except Exception as error:  # the user's class may raise anything
        mend = "Mend the class or its keys."
        raise BadKeyError("plant", f"{plant.model} does not work: {error!r}. {mend}") from None
    return plant, order, size
