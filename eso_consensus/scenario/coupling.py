"""The coupling law that a scenario names, which is tried before a run depends on it."""

from typing import Any

import numpy as np

from ..core.coupling import Coupling, Linear
from ..core.resilient import Resilient
from ..user_code import UserCodeError, raised
from .classes import broken_class, named_class, require_arguments
from .errors import BadKeyError
from .schema import ScenarioFile

KEY = "protocol.coupling"
LAWS: dict[str, type[Coupling]] = {"linear": Linear, "resilient": Resilient}


class OwnLaw(Coupling):
    """A user's law, which may take only one agent at a time, and may raise anything."""

    vectorized = True

    def __init__(self, law: Coupling) -> None:
        self._law = law

    def error(self, own: Any, neighbours: np.ndarray, weights: np.ndarray) -> Any:
        try:
            if self._law.vectorized:
                return self._law.error(own, neighbours, weights)
            return self._one_by_one(own, neighbours, np.broadcast_to(weights, neighbours.shape))
        except Exception as error:
            raise UserCodeError(raised(f"{type(self._law).__name__}.error", error)) from error

    def _one_by_one(self, own: np.ndarray, others: np.ndarray, weights: np.ndarray) -> np.ndarray:
        errors = np.zeros(own.shape)
        for index in np.ndindex(own.shape):
            column = (slice(None), *index)
            heard = weights[column] > 0
            if heard.any():
                arguments = float(own[index]), others[column][heard], weights[column][heard]
                errors[index] = float(self._law.error(*arguments))
        return errors


def make_coupling(scenario: ScenarioFile) -> Coupling:
    """It is vectorized."""
    spec = scenario.protocol.coupling
    kind = named_class(f"{KEY}.law", spec.law, Coupling, LAWS, scenario.python_path or ())
    require_arguments(KEY, spec.law, kind, spec.parameters, ["law"])
    defaults = {"margin": scenario.tolerance} if kind is Resilient else {}
    try:
        law = kind(**(defaults | spec.parameters))
    except Exception as error:  # the user's class may raise anything
        if spec.law in LAWS:
            raise BadKeyError(KEY, str(error)) from None
        raise broken_class(KEY, spec.law, error) from None
    return law if kind in LAWS.values() else OwnLaw(law)


def require_working_coupling(file: ScenarioFile) -> None:
    """Call it for two agents with one channel, each of which hears three neighbours."""
    law = make_coupling(file)
    own = np.array([[0.0], [1.0]])
    neighbours = own + np.array([-1.0, 0.5, 2.0])[:, None, None]
    try:
        errors = law.error(own, neighbours, np.ones(neighbours.shape))
    except UserCodeError as error:
        raise BadKeyError(KEY, f"{error}. Mend the class or its keys.") from None
    if not (isinstance(errors, np.ndarray) and errors.shape == own.shape):
        problem = "it is vectorized, so error must return an array in the shape of own."
        raise BadKeyError(KEY, f"{file.protocol.coupling.law}: {problem}")
    if not np.isfinite(errors).all():
        problem = "error must return a finite number."
        raise BadKeyError(KEY, f"{file.protocol.coupling.law}: {problem}")
