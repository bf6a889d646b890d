"""How bad input is reported."""

from collections.abc import Iterable
from difflib import get_close_matches


class ScenarioError(ValueError):
    """Bad input. The message names the place, the cause and the mend."""


class BadKeyError(Exception):
    """A problem with the value at a dotted `key`. The loader adds the file and the line."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


def listing(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggest(word: str, known: Iterable[str]) -> str:
    known = list(known)
    close = get_close_matches(word[:100], known[:1000], 1)
    return f"Did you mean {close[0]}?" if close else f"Use one of: {listing(known, 16)}."
