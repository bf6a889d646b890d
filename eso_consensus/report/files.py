"""A result's files, and its lines on the terminal."""

import itertools
import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..design.review import design_warnings
from ..scenario.resolved import Scenario
from .folder import drop_earlier_files, replace_file, write_scenario
from .judged import JudgedRun

MOST_LINES = 10  # of faults, and of warnings, that are printed


def row_pattern(scenario: Scenario, columns: int, kind: str) -> str:
    """For the time and so many numbers. Those of the `kind` "i" are whole."""
    decimals = max(9, 5 - math.floor(math.log10(scenario.tolerance)))
    return "%.6f" + (",%d" if kind == "i" else f",%.{decimals}f") * columns + "\n"


Run = TypeVar("Run", bound=JudgedRun)


def write_table(path: Path, result: JudgedRun, table: np.ndarray) -> None:
    pattern = row_pattern(result.scenario, table.shape[1], table.dtype.kind)
    columns = result.symbol_columns if table is result.symbols else result.columns
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["time", *columns]) + "\n")
        for moment, row in zip(result.time, table, strict=True):
            file.write(pattern % (moment, *row.tolist()))


def to_json(data: Any) -> str:
    """Strict JSON, in which a number that is not finite is null."""

    def finite(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: finite(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [finite(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(finite(data), indent=2) + "\n"


def write_summary(result: JudgedRun, folder: Path, summary: dict[str, Any] | None = None) -> None:
    """The numbers go first, so that they are safe while the picture is drawn."""
    replace_file(folder / "summary.json", to_json(summary or result.summary()))
    from .figure import draw_report  # Matplotlib is slow to import

    draw_report(result).savefig(folder / "report.png")


def with_design_warnings(result: Run) -> Run:
    """A copy whose warnings begin with those of `check`."""
    return replace(result, warnings=[*design_warnings(result.scenario), *result.warnings])


def write_simulation(
    result: JudgedRun, folder: Path, summary: dict[str, Any] | None = None
) -> None:
    write_scenario(result.scenario, folder)
    signals = {"estimates": result.estimates, "states": result.states}
    signals |= {"values": result.values, "scales": result.scales}
    recorded: dict[str, Any] = {name: table for name, table in signals.items() if table is not None}
    if recorded:
        np.savez(folder / "signals.npz", time=result.time, commands=result.commands, **recorded)
    write_table(folder / "outputs.csv", result, result.outputs)
    if result.has_symbols:
        write_table(folder / "symbols.csv", result, result.symbols)
    write_summary(result, folder, summary)
    if result.ideal is not None:
        write_table(folder / "ideal.csv", result, result.ideal)
    drop_earlier_files(folder)


def announce(result: JudgedRun, folder: Path) -> int:
    """Print the warnings, the verdict and where the report is. Return the exit status."""
    for name, fault in itertools.islice(result.faults.items(), MOST_LINES):
        print(f"fault: {name}, at t = {fault.time:.2f} s: {fault.kind}: {fault.cause}")
    causes = {f"{name}: {fault.cause}" for name, fault in result.faults.items()}
    warnings = [warning for warning in result.warnings if warning not in causes]
    for warning in warnings[:MOST_LINES]:
        print(f"warning: {warning}")
    if len(warnings) > MOST_LINES:
        print(f"warning: summary.json lists {len(warnings) - MOST_LINES} more.")
    if result.failure:
        print(f"error: {result.failure}")
    print(result.verdict())
    print(f"Report: {folder / 'report.png'}", flush=True)
    return int(result.converged is False)
