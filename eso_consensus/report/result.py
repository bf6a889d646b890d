"""What a run recorded, and the verdict on it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..core.link.codec import bits_per_symbol
from ..scenario.schema import Scenario

RESULT_VERSION = 1
BLOCK = 256  # rows handled at once, so that no copy of a whole record is made


@dataclass
class Result:
    """One row per protocol period, from t = 0, and one column per agent in `names`."""

    scenario: Scenario
    names: list[str]
    outputs: np.ndarray
    symbols: np.ndarray
    commands: np.ndarray
    references: np.ndarray | None  # one per row, if the scenario has a reference
    symbol_messages: int
    link_control: int
    saturation: dict[str, dict[str, int]]
    warnings: list[str] = field(default_factory=list)
    failure: str = ""  # why the run broke off, if it did
    serial_bytes: int = 0
    resolution: float = 0.0  # of the outputs, if they were measured: true ones may differ more

    @property
    def time(self) -> np.ndarray:
        return np.arange(len(self.outputs)) * self.scenario.protocol.period

    @cached_property
    def _extremes(self) -> np.ndarray:
        offsets = [self.scenario.agents[name].offset for name in self.names]
        blocks = (self.outputs[i : i + BLOCK] - offsets for i in range(0, len(self.outputs), BLOCK))
        return np.hstack([np.zeros((2, 0)), *([b.min(axis=1), b.max(axis=1)] for b in blocks)])

    @cached_property
    def spreads(self) -> np.ndarray:
        """Max − min of the outputs less their offsets, in each row. Infinite if one is unknown."""
        with np.errstate(all="ignore"):
            return _known(self._extremes[1] - self._extremes[0])

    @cached_property
    def _misses(self) -> np.ndarray:
        if self.references is None:
            return np.zeros(len(self.outputs))
        return _known(np.abs(self._extremes - self.references).max(axis=0))

    @property
    def _allowed(self) -> float:
        return self.scenario.tolerance - self.resolution

    @property
    def spread(self) -> float:
        """The largest spread over the last quarter of the run."""
        return _late_peak(self.spreads)

    @property
    def reference_error(self) -> float | None:
        """The largest distance from the reference over the last quarter, if there is one."""
        return None if self.references is None else _late_peak(self._misses)

    @property
    def settling_time(self) -> float | None:
        """When the group came within the tolerance for good, if it did."""
        outside = np.flatnonzero(np.maximum(self.spreads, self._misses) > self._allowed)
        row = outside[-1] + 1 if len(outside) else 0
        return round(float(self.time[row]), 9) if row < len(self.outputs) else None

    @property
    def converged(self) -> bool | None:
        """The verdict on the true outputs. None if all is well but some agents were not seen."""
        if self.failure or max(self.spread, self.reference_error or 0) > self._allowed:
            return False
        return True if len(self.names) == len(self.scenario.agents) else None

    def verdict(self) -> str:
        """The verdict and its figures, in one line."""
        if not len(self.outputs):
            return "No consensus: nothing was recorded."
        figures = f"spread {self.spread:.2g}"
        if self.reference_error is not None:
            figures += f", {self.reference_error:.2g} from the reference"
        figures += f", tolerance {self.scenario.tolerance:g}"
        if self.resolution:
            figures += f" less the resolution, {self.resolution:.2g}"
        if self.converged is None:
            return f"No verdict on the group, of which only part was watched: {figures}."
        if self.converged:
            return f"Consensus from t = {self.settling_time:g} s: {figures}."
        return f"No consensus: {figures}."

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        non_zero = int(np.count_nonzero(self.symbols))
        return {
            "version": RESULT_VERSION,
            "converged": self.converged,
            "spread": self.spread,
            "reference_error": self.reference_error,
            "settling_time": self.settling_time,
            "tolerance": self.scenario.tolerance,
            "duration": round(float(self.time.max(initial=0)), 9),
            "timing": self.scenario.timing,
            "failure": self.failure or None,
            "symbols": {
                "steps": self.symbols[1:].size,
                "non_zero": non_zero,
                "information_bits": non_zero * bits_per_symbol(self.scenario.protocol.max_symbol),
                "messages": self.symbol_messages + self.link_control,
                "link_control": self.link_control,
                "serial_bytes": self.serial_bytes,
            },
            "saturation": self.saturation,
            "warnings": self.warnings,
        }


def _known(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), np.inf, values)


def _late_peak(values: np.ndarray) -> float:
    return float(values[math.ceil(0.75 * (len(values) - 1)) :].max()) if len(values) else math.inf
