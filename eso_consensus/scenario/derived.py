"""What every rule that derives a value uses."""

from typing import Protocol, TypeVar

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
