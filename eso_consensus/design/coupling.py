"""Tries a coupling law before a run depends on it."""

import numpy as np

from ..scenario.coupling import KEY, make_coupling
from ..scenario.errors import BadKeyError
from ..scenario.schema import ScenarioFile
from ..user_code import UserCodeError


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
