"""From a file to a resolved scenario."""

import os
from collections.abc import Iterable

import numpy as np

from .design.complete import complete
from .robots.kinds import HardwareKeys
from .scenario.errors import BadKeyError
from .scenario.read import find_scenario, locate, read_scenario
from .scenario.resolved import Scenario


def load_scenario(source: str | os.PathLike[str], overrides: Iterable[str] = ()) -> Scenario:
    """Read a scenario from a path or a shipped name, check it, and derive what it omits.

    Each override is a `dotted.key=value`. Bad input raises `ScenarioError`.
    """
    return load(source, overrides, try_plants=True)


def load(source: str | os.PathLike[str], overrides: Iterable[str], try_plants: bool) -> Scenario:
    """Without `try_plants`, a scenario that omits nothing loads with no plant imported."""
    path = find_scenario(source)
    file, tree = read_scenario(path, overrides, HardwareKeys)
    try:
        with np.errstate(all="ignore"):
            return complete(file, path.resolve().parent, try_plants)
    except BadKeyError as error:
        raise locate(tree, error.key).error(str(error)) from None
