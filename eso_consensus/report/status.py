"""What a running node says of itself, and what that tells of its group."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ..drivers.activity import WINDOW
from ..drivers.inspection import Check, Outcome

CHECK = "check "  # begins the key of a check, whose value is "outcome: message"
SUSPECTS = "suspects of "  # begins a further key, if the check may be about several robots
LISTS = "output", "reference", "frame"  # the keys whose values are lists of numbers
NOTES = "loop ", "link ", "settings"  # begin the keys of the notes
ERROR_LEVEL = b"\x02"  # of a DiagnosticStatus
# Seconds for which an agent that has just started can be undecided about a sound driver: discovery
# retries after 3, then it listens to the controller managers, and it reports within 1.
SETTLING = 3.0 + WINDOW + 1.0


@dataclass(frozen=True)
class Status:
    state: str
    counts: Mapping[str, int] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)  # for people to read
    waiting_for: str = ""
    warnings: list[str] = field(default_factory=list)
    fault: str = ""  # its kind
    error: str = ""
    checks: Sequence[Check] = ()  # of a hardware agent's driver
    output: Sequence[float] = ()  # by the last reading
    reference: Sequence[float] = ()  # of a pinned agent
    frame: Sequence[float] = ()  # where the frame of its readings lies, if that can change
    holding: Sequence[str] = ()  # the lost members for which it stands still

    @property
    def problems(self) -> list[str]:
        return [self.error, *self.warnings] if self.error else self.warnings

    @property
    def located(self) -> bool:
        return bool(self.output) and all(map(math.isfinite, self.output))

    def pairs(self) -> list[tuple[str, str]]:
        """The keys and values of its DiagnosticStatus."""
        pairs = [("state", self.state), ("waiting for", self.waiting_for), ("fault", self.fault)]
        pairs += [(key, str(value)) for key, value in {**self.notes, **self.counts}.items()]
        if self.holding:
            pairs.append(("holding", " ".join(self.holding)))
        for key in LISTS:
            if numbers := getattr(self, key):
                pairs.append((key, " ".join(f"{number:.6f}" for number in numbers)))
        for check in self.checks:
            text = f"{check.outcome.value}: {check.message}".removesuffix(": ")
            pairs.append((CHECK + check.name, text))
            if check.suspects > 1:
                pairs.append((SUSPECTS + check.name, str(check.suspects)))
        return pairs + [("problem", text) for text in self.problems]

    @classmethod
    def read(cls, written: Any) -> "Status":
        """From a DiagnosticStatus."""
        texts = {pair.key: pair.value for pair in written.values}
        counts = {key: int(text) for key, text in texts.items() if text.isdecimal()}
        problems = [pair.value for pair in written.values if pair.key == "problem"]
        failed = written.level == ERROR_LEVEL and problems
        checks = []
        for pair in filter(lambda pair: pair.key.startswith(CHECK), written.values):
            name = pair.key.removeprefix(CHECK)
            outcome, _, message = pair.value.partition(": ")
            suspects = counts.get(SUSPECTS + name, 1)
            with suppress(ValueError):  # an outcome of a later release
                checks.append(Check(name, Outcome(outcome), message, suspects))
        lists: Any = {key: [float(word) for word in texts.get(key, "").split()] for key in LISTS}
        return cls(
            state=texts.get("state", ""),
            counts=counts,
            notes={key: text for key, text in texts.items() if key.startswith(NOTES)},
            waiting_for=texts.get("waiting for", ""),
            warnings=problems[1:] if failed else problems,
            fault=texts.get("fault", ""),
            error=problems[0] if failed else "",
            checks=checks,
            holding=texts.get("holding", "").split(),
            **lists,
        )


def refusals(statuses: Mapping[str, Status]) -> dict[str, list[Check]]:
    """For each agent that has any, the checks that speak against arming these agents together.

    A doubt about one of several robots becomes certain once all of them are among these.
    """
    counts = Counter(check for status in statuses.values() for check in status.checks)

    def refuses(check: Check) -> bool:
        certain = 1 < check.suspects <= counts[check]
        return certain or check.outcome in (Outcome.FAILED, Outcome.MISMATCH)

    found = {name: list(filter(refuses, status.checks)) for name, status in statuses.items()}
    return {name: checks for name, checks in found.items() if checks}


def undecided(statuses: Mapping[str, Status]) -> bool:
    """Whether a little more discovery could still change what their checks say for the better."""
    checks = [check for status in statuses.values() for check in status.checks]
    return any(check.blocks or check.suspects > 1 for check in checks)
