"""The record of what was derived, and why."""

from typing import TypeVar

from ..scenario.schema import Derived

T = TypeVar("T")


class Notes:
    def __init__(self) -> None:
        self._entries: dict[tuple[str, object, str], list[str]] = {}

    def fill(self, given: T | None, key: str, value: T, reason: str, agent: str = "") -> T:
        """Return `given` or, if the scenario omits it, note and return `value`."""
        if given is not None:
            return given
        agents = self._entries.setdefault((key, value, reason), [])
        if agent:
            agents.append(agent)
        return value

    def entries(self) -> tuple[Derived, ...]:
        return tuple(Derived(*entry, tuple(agents)) for entry, agents in self._entries.items())
