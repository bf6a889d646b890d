"""Which keys a section has, and where a key belongs that was written in the wrong one."""

import types
import typing
from collections.abc import Callable, Iterable, Iterator
from dataclasses import Field, fields, is_dataclass
from functools import cache
from typing import Any

from .errors import suggest
from .schema import AgentSection, ScenarioFile


def _keys(kind: Any) -> dict[str, Field[Any]]:
    """The fields of a schema class that a file may set."""
    return {field.name: field for field in fields(kind) if field.metadata}


keys: Callable[[Any], dict[str, Field[Any]]] = cache(_keys)


def required(kind: Any) -> Any:
    """`X` for `X | None`."""
    optional = typing.get_origin(kind) in (typing.Union, types.UnionType)
    return typing.get_args(kind)[0] if optional else kind


def dotted_keys(kind: Any, prefix: str) -> Iterator[str]:
    for name, field in keys(kind).items():
        yield prefix + name
        if is_dataclass(inner := required(field.type)):
            yield from dotted_keys(inner, f"{prefix}{name}.")


def suggest_key(key: str, known: Iterable[str]) -> str:
    """What to write for a `key` that is not among those `known` to its section."""
    everywhere = [*dotted_keys(ScenarioFile, ""), *dotted_keys(AgentSection, "defaults.")]
    places = [dotted for dotted in everywhere if dotted.rpartition(".")[2] == key]
    if places:
        return f"It belongs in another section, as {' or '.join(places)}."
    return suggest(key, known)
