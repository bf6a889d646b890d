"""What every rule that derives a value uses."""

from typing import Protocol, TypeVar

from .schema import Derived

T = TypeVar("T")


class Fill(Protocol):
    """Returns `given` or, if the file omits it, `value`. `check` then shows it with its reason."""

    def __call__(self, given: T | None, key: str, value: T, reason: str) -> T: ...


def unnoted(given: T | None, key: str, value: T, reason: str) -> T:
    """The `Fill` of a trial, of which `check` shows nothing."""
    return value if given is None else given


def rounded(value: float, digits: int = 3) -> float:
    """Derived values are rounded, so that all hosts derive the same ones."""
    return float(f"{value:.{digits}g}")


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
