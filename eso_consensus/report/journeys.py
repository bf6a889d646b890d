"""The verdict on a group that followed paths."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..scenario.derived import rounded
from ..scenario.errors import listing
from .judged import JudgedRun


@dataclass(kw_only=True)
class JudgedJourney(JudgedRun):
    """Its spread is how far any robot was from its place at the slowest one's progress."""

    tracking: np.ndarray  # [row, agent, item of a `Tracking`]

    @property
    def progress(self) -> np.ndarray:
        """Each agent's seconds of path, as [row, agent]. They are negative before its start."""
        return self.tracking[:, :, 0]

    @property
    def path_errors(self) -> np.ndarray:
        """Each robot's distance from its own point of the path, as [row, agent]."""
        return self.tracking[:, :, 1]

    @property
    def symbol_columns(self) -> list[str]:
        return self.names

    @cached_property
    def _row_errors(self) -> np.ndarray:
        ahead = self.progress - self.progress.min(axis=1, keepdims=True)
        # They take up a new path one by one. Until all have, they are as far apart as they were.
        on_one_path = ahead <= self.scenario.protocol.lead * len(self.names)
        rows = np.arange(len(ahead))[:, None]
        last_shared = np.maximum.accumulate(rows * on_one_path, axis=0)
        ahead = np.take_along_axis(ahead * on_one_path, last_shared, axis=0)
        apart = (self.path_errors + ahead * self.tracking[:, :, 2]).max(axis=1)
        return np.array([apart, np.zeros(len(apart))])

    @cached_property
    def _errors(self) -> np.ndarray:
        return self._row_errors

    @cached_property
    def _judged(self) -> slice:
        return self._job_rows

    @property
    def settling_time(self) -> float | None:
        """When all knew that they had arrived, if they did."""
        end = self._judged.stop
        under_way = np.flatnonzero(~self.tracking[:end, :, 3].all(axis=1))
        row = under_way[-1] + 1 if len(under_way) else 0
        return round(float(self.time[row]), 9) if row < end else None

    @property
    def _apart(self) -> bool:
        if self.settling_time is None:
            return True
        return not self.path_errors[self._judged][-1].max() <= self.scenario.tolerance

    @cached_property
    def _runs_away(self) -> bool:
        return False

    @property
    def agreed_value(self) -> float | None:
        """The path's duration, if the group has arrived."""
        return float(self.progress[self._judged][-1].min()) if self.converged else None

    @cached_property
    def cause(self) -> str:
        if self.converged is not False or self.failure or self.faults or not len(self.outputs):
            return ""
        if self._collision:
            return self._collision
        if not self.tracking.any():
            return "No path was followed. Give one with move, or with the key path."
        progress = self.progress[self._judged][-1].min()
        errors = self.path_errors[self._judged][-1]
        worst = self.names[errors.argmax()]
        return (
            f"It ended at {progress:.3g} s of path, with {worst} {errors.max():.2g} from its point."
        )

    def verdict(self) -> str:
        return " ".join(filter(None, [self._finding(), self.cause, self.caveat]))

    def _finding(self) -> str:
        if not len(self.outputs):
            return "Not arrived: nothing was recorded."
        errors = self.path_errors[self._judged].max(axis=0)
        figures = (
            f"at most {rounded(self.spread, 2):g} apart, and {self.names[errors.argmax()]} was "
            f"at most {rounded(errors.max(), 2):g} from its path"
        )
        if self.least_distance is not None:
            figures += f". The least distance between robots was {self.least_distance:.2g}"
        if self.faults:
            faults = (f"{name} ({fault.kind})" for name, fault in self.faults.items())
            return f"Not arrived, with a fault in {listing(faults, 3)}: {figures}."
        if self.converged is False:
            return f"Not arrived: {figures}."
        return f"Arrived at t = {self.settling_time:g} s: {figures}."

    def summary(self) -> dict[str, Any]:
        rows = self.tracking[self._judged]
        robots = {
            name: {"progress": float(own[-1, 0]), "largest_error": float(own[:, 1].max())}
            for name, own in zip(self.names, rows.swapaxes(0, 1), strict=True)
            if len(own)
        }
        return super().summary() | {"paths": robots}
