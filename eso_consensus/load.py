"""From a file or a dict to a resolved scenario."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .design.complete import complete
from .robots.kinds import HardwareKeys
from .scenario.classes import forget_classes
from .scenario.errors import BadKeyError
from .scenario.read import Source, locate, open_scenario, read_scenario
from .scenario.resolved import Scenario


def load_scenario(source: Source, overrides: Iterable[str] = ()) -> Scenario:
    """Read a scenario from a path, a shipped name or a dict, check it, and derive what it omits.

    Each override is a `dotted.key=value`. Bad input raises `ScenarioError`.
    """
    forget_classes()
    return load(source, overrides, try_plants=True)


def load(source: Source, overrides: Iterable[str], try_plants: bool) -> Scenario:
    """Without `try_plants`, a scenario that omits nothing loads with no plant imported."""
    document = open_scenario(source)
    overrides = list(overrides)
    file, tree = read_scenario(document, overrides, HardwareKeys)
    keys = (override.partition("=")[0].strip() for override in overrides)
    file = replace(file, seed_is_overridden="seed" in keys)
    try:
        with np.errstate(all="ignore"):
            return complete(file, document.real_folder, try_plants)
    except BadKeyError as error:
        raise locate(tree, error.key).error(str(error)) from None
