"""From a file or a dict to a resolved scenario."""

from collections.abc import Iterable

import numpy as np

from .design.complete import complete
from .robots.kinds import HardwareKeys
from .scenario import classes
from .scenario.errors import BadKeyError
from .scenario.read import Source, locate, open_scenario, read_scenario
from .scenario.resolved import Scenario
from .scenario.schema import ScenarioFile


def load_scenario(source: Source, overrides: Iterable[str] = ()) -> Scenario:
    """Read a scenario from a path, a shipped name or a dict, check it, and derive what it omits.

    Each override is a `dotted.key=value`. Bad input raises `ScenarioError`.
    """
    classes._load_once.cache_clear()  # a notebook may have defined a class anew, under its old name
    return load(source, overrides, try_plants=True)


def load(source: Source, overrides: Iterable[str], try_plants: bool) -> Scenario:
    """Without `try_plants`, a scenario that omits nothing loads with no plant imported."""
    document = open_scenario(source)
    file, tree = read_scenario(document, overrides, HardwareKeys)
    try:
        _require_symbols_on_a_line(file)
        with np.errstate(all="ignore"):
            return complete(file, document.real_folder, try_plants)
    except BadKeyError as error:
        raise locate(tree, error.key).error(str(error)) from None


def _require_symbols_on_a_line(file: ScenarioFile) -> None:
    if file.bridge and not file.protocol.quantized:
        problem = "a serial line or a radio cannot carry exact values. Remove this key, or bridge."
        raise BadKeyError("protocol.quantized", problem)
