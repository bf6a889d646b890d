"""Loads the classes that a scenario names as `module:Class`: plants, robots and coupling laws."""

import importlib
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any


class UserCodeError(Exception):
    """A user's class could not be loaded, or raised an exception."""


def raised(method: str, error: Exception) -> str:
    """Says what a user's method raised, and the first place on the way that is not ours."""
    for frame in traceback.extract_tb(error.__traceback__):
        path = Path(frame.filename)
        if not path.is_relative_to(Path(__file__).parent):
            return f"{method} raised {error!r} in line {frame.lineno} of {path.name}"
    return f"{method} raised {error!r}"


def load_class(name: str, base: type, python_path: Sequence[str]) -> Any:
    """Import `module:Class`, which must be a subclass of `base`."""
    module, _, attribute = name.partition(":")
    sys.path.extend(folder for folder in python_path if folder not in sys.path)
    importlib.invalidate_caches()
    try:
        found = getattr(importlib.import_module(module), attribute)
    except Exception as error:  # the user's module may raise anything
        mend = "Put the module beside the scenario, or in python_path."
        raise UserCodeError(f"cannot load {name}: {error!r}. {mend}") from None
    if not (isinstance(found, type) and issubclass(found, base)):
        kind = base.__name__
        raise UserCodeError(f"{name} is not a {kind.lower()}. Subclass eso_consensus.{kind}.")
    return found
