"""Finds the class that a key names, which is either a shipped one or a user's."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeVar

from ..user_code import UserCodeError, load_class
from .errors import BadKeyError, suggest
from .sections import suggest_key

T = TypeVar("T")

_load_once = cache(load_class)


def forget_classes() -> None:
    """Look each up again. A notebook may have defined a class anew, under its old name."""
    _load_once.cache_clear()


def named_class(
    key: str, name: str, base: Any, shipped: Mapping[str, type[T]], python_path: Sequence[str]
) -> type[T]:
    """`name`, the value of `key`, is one of `shipped` or the `module:Class` of a `base`."""
    if name in shipped:
        return shipped[name]
    if ":" not in name:
        own = "Write a class of your own as module:Class."
        raise BadKeyError(key, f"{name!r} is not known. {suggest(name, shipped)} {own}")
    try:
        return _load_once(name, base, tuple(python_path))
    except UserCodeError as error:
        raise BadKeyError(key, str(error)) from None


def _arguments_of(kind: Any) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(kind).parameters


arguments_of: Callable[[Any], Mapping[str, inspect.Parameter]] = cache(_arguments_of)


def require_arguments(
    section: str, name: str, kind: type, given: Iterable[str], other_keys: Iterable[str]
) -> None:
    """Each `given` key must be an argument of the class. `other_keys` serve the suggestion."""
    arguments = arguments_of(kind)
    if any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values()):
        return
    for key in given:
        if key not in arguments:
            mend = suggest_key(key, [*arguments, *other_keys])
            if key in inspect.get_annotations(kind):
                mend = "Its constructor does not take that attribute. Put @dataclass on the class."
            raise BadKeyError(f"{section}.{key}", f"{name} has no such key. {mend}")


def broken_class(section: str, name: str, error: Exception) -> BadKeyError:
    """The error for a class that raised `error` when it was first tried."""
    cause = f"{type(error).__name__}: {error}"
    return BadKeyError(section, f"{name} does not work ({cause}). Correct the class or its keys.")
