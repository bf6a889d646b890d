"""A row for every sample, for a run that asks for more than one in each period."""

from dataclasses import replace

import numpy as np

from ..report.result import Result
from ..scenario.errors import ScenarioError
from ..scenario.resolved import Scenario, samples_per_period
from ..scenario.schema import MAX_RECORDED
from .groups import AgentGroup


class Samples:
    def __init__(self, scenario: Scenario, periods: int, columns: int) -> None:
        self.per_period, *others = {samples_per_period(scenario, n) for n in scenario.agents}
        if others or scenario.follows_paths:
            raise ScenarioError("record: samples needs one rate for all agents, and no path.")
        self.rows = periods * self.per_period + 1
        if self.rows * columns > MAX_RECORDED:
            problem = f"more than {MAX_RECORDED:,} samples would be recorded"
            raise ScenarioError(f"record: {problem}. Shorten the duration.")
        self._outputs, self._commands, self._centres = np.zeros((3, self.rows, columns))

    def record(self, row: int, columns: np.ndarray, group: AgentGroup, command: np.ndarray) -> None:
        self._outputs[row, columns] = group.simulator.outputs
        self._centres[row, columns] = group.simulator.centres
        self._commands[row, columns] = command

    def within(self, result: Result) -> Result:
        """The result with these rows. Between two periods no symbol is sent, and ξ holds."""
        count = self.per_period
        rows = (len(result.outputs) - 1) * count + 1
        symbols = np.zeros((rows, result.symbols.shape[1]), np.int8)
        symbols[::count] = result.symbols

        def held(table: np.ndarray | None) -> np.ndarray | None:
            return None if table is None else table.repeat(count, axis=0)[:rows]

        def joined(table: np.ndarray | None) -> np.ndarray | None:
            if table is None:
                return None
            periods = np.arange(len(table))
            return np.apply_along_axis(
                lambda column: np.interp(np.arange(rows) / count, periods, column), 0, table
            )

        return replace(
            result,
            rows_per_period=count,
            outputs=self._outputs[:rows],
            commands=self._commands[:rows],
            centres=None if result.centres is None else self._centres[:rows],
            symbols=symbols,
            references=joined(result.references),
            values=held(result.values),
            scales=held(result.scales),
            peaks=None,
            _find_ideal=lambda: joined(result.ideal),
        )
