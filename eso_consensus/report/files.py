"""The result folder and its files."""

import itertools
import json
import math
import re
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..design.review import design_warnings
from ..scenario.dump import dump_scenario
from ..scenario.errors import ScenarioError
from ..scenario.resolved import Scenario
from .result import Result

MOST_LINES = 10  # of faults, and of warnings, that are printed
FILES = (
    *("outputs.csv", "symbols.csv", "ideal.csv", "seeds.csv", "signals.npz"),
    *("summary.json", "scenario.yaml", "report.png"),
)


def claim_folder(
    out: str | None, name: str, overwrite: bool, files: tuple[str, ...] = FILES
) -> Path:
    """Make a folder ready for `files`: `out`, or else a new one under results/."""
    try:
        if not out:
            stem = re.sub(r"\W", "_", name[:60]) + f"-{time.strftime('%Y%m%d-%H%M%S')}"
            Path("results").mkdir(exist_ok=True)
            for n in itertools.count(1):
                folder = Path("results", stem if n == 1 else f"{stem}-{n}").absolute()
                try:
                    folder.mkdir()
                except FileExistsError:
                    continue
                return folder
        folder = Path(str(out)).expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        earlier = [folder / file for file in files if (folder / file).exists()]
        if earlier and not overwrite:
            raise ScenarioError(
                f"{earlier[0]} exists. Choose another folder, or ask to replace the results "
                "with --overwrite (overwrite:=true in a launch, overwrite=True in Python)."
            )
        for path in earlier:
            if path.name != "scenario.yaml":  # it may be this run's input, and is written anew
                path.unlink()
    except OSError as error:
        raise ScenarioError(f"{error.filename}: {error.strerror}. Choose another --out.") from None
    return folder


def write_scenario(scenario: Scenario, folder: Path) -> Path:
    path = folder / "scenario.yaml"
    path.write_text(dump_scenario(scenario), encoding="utf-8")
    return path


def write_table(path: Path, result: Result, table: np.ndarray) -> None:
    decimals = max(9, 5 - math.floor(math.log10(result.scenario.tolerance)))
    cell = ",%d" if table.dtype.kind == "i" else f",%.{decimals}f"
    pattern = "%.6f" + cell * table.shape[1] + "\n"
    with path.open("w", encoding="utf-8") as file:
        file.write(",".join(["time", *result.columns]) + "\n")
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


def write_result(result: Result, folder: Path, summary: dict[str, Any] | None = None) -> None:
    """The numbers go first, so that they are safe while the picture is drawn."""
    write_table(folder / "outputs.csv", result, result.outputs)
    if result.has_symbols:
        write_table(folder / "symbols.csv", result, result.symbols)
    draft = folder / ".summary.json"  # whoever waits for the summary must find it whole
    draft.write_text(to_json(summary or result.summary()), encoding="utf-8")
    draft.replace(folder / "summary.json")
    result.plot().savefig(folder / "report.png")


def with_design_warnings(result: Result) -> Result:
    """A copy whose warnings begin with those of `check`."""
    return replace(result, warnings=[*design_warnings(result.scenario), *result.warnings])


def write_simulation(result: Result, folder: Path, summary: dict[str, Any] | None = None) -> None:
    """The files of every run, and those that only a simulation has."""
    write_scenario(result.scenario, folder)
    signals = {"estimates": result.estimates, "states": result.states}
    recorded: dict[str, Any] = {name: table for name, table in signals.items() if table is not None}
    if recorded:
        np.savez(folder / "signals.npz", time=result.time, commands=result.commands, **recorded)
    write_result(result, folder, summary)
    if result.ideal is not None:
        write_table(folder / "ideal.csv", result, result.ideal)


def announce(result: Result, folder: Path) -> int:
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
