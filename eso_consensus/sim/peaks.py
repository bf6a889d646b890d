"""Keeps the samples between two rows of a result, until the verdict has seen them."""

from collections.abc import Sequence

import numpy as np

from ..report.disagreement import Disagreement, Trace
from ..scenario.resolved import Scenario

BLOCK_CELLS = 100_000  # outputs that are judged at once


class Peaks:
    """`table` holds the largest spread and reference error, as [error, period, run]."""

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        groups: Sequence[tuple[np.ndarray, int]],
        periods: int,
    ) -> None:
        """Each of `groups` has its columns, and its samples in a period."""
        first = scenarios[0]
        self._disagreement = (
            None if first.follows_paths else Disagreement(first, list(first.agents))
        )
        self._groups = groups
        cells = sum(len(columns) for columns, _ in groups) * max(count for _, count in groups)
        self._block = min(periods, max(1, BLOCK_CELLS // cells))  # in periods
        self._samples = [
            np.empty((self._block * count + 1, len(columns))) for columns, count in groups
        ]
        self._judged = 0  # periods
        self.table = np.zeros((2, periods, len(scenarios)))

    def space(self, group: int, period: int) -> np.ndarray:
        """Where this group writes the outputs of this period, as [sample, column]."""
        count = self._groups[group][1]
        first = (period - self._judged) * count
        return self._samples[group][first : first + count]

    def is_full(self, periods: int) -> bool:
        return periods - self._judged == self._block

    def judge(self, outputs: np.ndarray, references: np.ndarray | None) -> None:
        """Judge the periods before the last row. Both tables have all the rows so far."""
        row = len(outputs) - 1
        periods = row - self._judged
        if not (periods and self._disagreement):  # robots on paths are judged by their rows
            self._judged = row
            return
        traces = []
        for (columns, count), samples in zip(self._groups, self._samples, strict=True):
            samples[periods * count] = outputs[row, columns]
            traces.append(Trace(columns, samples[: periods * count + 1]))
        targets = None if references is None else references[self._judged :]
        self.table[:, self._judged : row] = self._disagreement.peaks(traces, periods, targets)
        self._judged = row
