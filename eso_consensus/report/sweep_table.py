"""sweep.csv, which has one row for each combination."""

import csv
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..scenario.parse import as_number
from ..scenario.variation import Combination
from .result import Result

# From the best to the worst. A combination has the status of its worst run.
STATUSES = "converged", "not converged", "fault", "diverged", "error", "invalid"
COLUMNS = (
    *("converged", "spread", "settling_time", "bits_per_second", "used_bits_per_second"),
    *("worst_spread", "worst_settling_time", "runs", "status", "note"),
)


class Outcome(NamedTuple):
    """What a sweep keeps of one run."""

    status: str
    spread: float
    settling_time: float  # infinite if it never settled
    used_bits_per_second: float
    note: str

    @classmethod
    def of(cls, result: Result) -> "Outcome":
        status = "converged" if result.converged else "not converged"
        if result.faults:
            status = "fault"
        if result.diverged or any(fault.kind == "diverged" for fault in result.faults.values()):
            status = "diverged"
        note = ""
        if not result.converged:
            sentences = [result.verdict(), *result.warnings[-1:]]  # the last names a divergence
            note = f"Seed {result.scenario.seed}. {' '.join(sentences)}"
        settling_time = math.inf if result.settling_time is None else result.settling_time
        return cls(status, result.spread, settling_time, result.used_bits_per_second or 0.0, note)


@dataclass(frozen=True)
class Row:
    """One combination, over its runs. One that could not be run has no figures."""

    combination: Combination
    status: str
    note: str
    runs: int = 0
    converged: float = 0.0  # the share of the runs
    spread: float = math.nan  # this and the settling time are medians
    settling_time: float = math.nan
    worst_spread: float = math.nan
    worst_settling_time: float = math.nan
    bits_per_second: float = math.nan
    used_bits_per_second: float = math.nan
    exact: bool = False  # whether its links carry exact values

    @classmethod
    def of(
        cls, combination: Combination, runs: Sequence[Outcome], bits_per_second: float, exact: bool
    ) -> "Row":
        worst = max(runs, key=lambda run: (STATUSES.index(run.status), run.spread))
        return cls(
            combination,
            status=worst.status,
            note=worst.note,
            runs=len(runs),
            converged=statistics.fmean(run.status == "converged" for run in runs),
            spread=statistics.median(run.spread for run in runs),
            settling_time=statistics.median(run.settling_time for run in runs),
            worst_spread=max(run.spread for run in runs),
            worst_settling_time=max(run.settling_time for run in runs),
            bits_per_second=bits_per_second,
            used_bits_per_second=statistics.fmean(run.used_bits_per_second for run in runs),
            exact=exact,
        )

    def cells(self) -> list[str]:
        values = [*self.combination.values(), *(getattr(self, column) for column in COLUMNS)]
        return [as_cell(value) for value in values]


def as_cell(value: str | float) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    if not isinstance(value, str):
        return "" if math.isnan(value) else f"{value:.6g}"
    is_formula = value.startswith(("=", "+", "-", "@")) and as_number(value) is None
    return f"'{value}" if is_formula else value


def _write(path: Path, mode: str, lines: Iterable[Iterable[str]]) -> None:
    with path.open(mode, encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def write_rows(path: Path, keys: Iterable[str], rows: Iterable[Row]) -> None:
    """Replace the table in one step, so that no row is ever lost."""
    draft = path.with_name(f".{path.name}")
    header = [*map(as_cell, keys), *COLUMNS]
    _write(draft, "w", [header, *(row.cells() for row in rows)])
    draft.replace(path)


def append_row(path: Path, row: Row) -> None:
    _write(path, "a", [row.cells()])
