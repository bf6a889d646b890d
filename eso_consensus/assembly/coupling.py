"""Builds the coupling law that a scenario names."""

from ..control.coupling import LAWS, Coupling, Resilient
from ..scenario.classes import broken_class, named_class, require_arguments
from ..scenario.errors import BadKeyError
from ..scenario.schema import ScenarioFile

KEY = "protocol.coupling"


def make_coupling(scenario: ScenarioFile) -> Coupling:
    spec = scenario.protocol.coupling
    kind = named_class(f"{KEY}.law", spec.law, Coupling, LAWS, scenario.python_path or ())
    require_arguments(KEY, spec.law, kind, spec.parameters, ["law"])
    defaults = {"margin": scenario.tolerance} if kind is Resilient else {}
    try:
        return kind(**(defaults | spec.parameters))
    except Exception as error:  # the user's class may raise anything
        if spec.law in LAWS:
            raise BadKeyError(KEY, str(error)) from None
        raise broken_class(KEY, spec.law, error) from None
