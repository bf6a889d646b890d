"""`sweep` from Python."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
import yaml

from ..report.sweep_table import COLUMNS
from ..scenario.dump import dump_scenario
from ..scenario.errors import ScenarioError
from ..scenario.read import Source
from ..scenario.resolved import Scenario
from ..scenario.variation import combinations
from .sweep import Sweep, cores, first_valid_scenario, run_on, run_sweep


def sweep(
    scenario: Scenario | Source,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: int = 1,
    executor: Executor | None = None,
) -> list[dict[str, Any]]:
    """Simulate every combination of the varied keys, and return the rows of `sweep.csv`.

    Several `seeds` give random starts, and one gives the scenario's own. Without an `executor`,
    the runs use all cores.
    """
    if not (isinstance(seeds, int | np.integer) and seeds >= 1):
        raise ScenarioError(f"seeds: {seeds!r} is no count. Give a whole number from 1 up.")
    values = {key: _by_text(key, given) for key, given in (vary or {}).items()}
    varied = combinations(f"{key}={','.join(texts)}" for key, texts in values.items())
    source = yaml.safe_load(dump_scenario(scenario)) if isinstance(scenario, Scenario) else scenario
    if not isinstance(source, Mapping) and os.path.isfile(source):
        source = os.path.abspath(source)  # a worker may run in another folder
    plan = Sweep(source, (), varied, int(seeds) if seeds > 1 else None)
    first_valid_scenario(plan)
    # A forked worker has the classes of a notebook, and does not run a script's top level again.
    rows = run_on(executor, plan) if executor else run_sweep(plan, cores(), lambda _: True, "fork")
    return [
        {key: values[key][text] for key, text in row.combination.items()}
        | {column: getattr(row, column) for column in COLUMNS}
        for _, row in sorted(rows)
    ]


def _by_text(key: str, given: Iterable[Any]) -> dict[str, Any]:
    """The values, each by what one would type for it."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise ScenarioError(f"vary: {key} needs a list of values, and not {given!r}.")
    return {
        yaml.safe_dump([_plain(value)], default_flow_style=True, width=1 << 30)[1:-2]: value
        for value in given
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value
