"""How far a group's outputs lie from each other and from a reference, at every sample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..agent.shape import swing
from ..arrays import LARGEST_READING, floats
from ..robots.kinds import robot_of
from ..scenario.channels import split
from ..scenario.resolved import Scenario


class Trace(NamedTuple):
    """Some columns' outputs at evenly spaced samples, from one period's start to another's."""

    columns: np.ndarray | slice
    outputs: np.ndarray  # [sample, column], with both ends


class Disagreement:
    """The measure of one group. Whole turns of an angle that wraps do not count."""

    def __init__(self, scenario: Scenario, names: list[str]) -> None:
        specs = [spec for name in names for spec in split(scenario, name)]
        self._offsets = floats(spec.offset for spec in specs)
        self._ratios = floats(spec.ratio for spec in specs)
        wraps = [getattr(spec.hardware, "wrap", None) or 0.0 for spec in specs]
        body = robot_of(scenario, names[0]).body
        self._oriented = bool(body and body.oriented)
        self._turns = np.abs(wraps / self._ratios).reshape(len(names), -1)

    def values(self, outputs: np.ndarray, targets: np.ndarray | None) -> np.ndarray:
        """(output − offset)/ratio as [row, agent, channel], in the turn of `targets` or alike."""
        with np.errstate(all="ignore"):
            values = ((outputs - self._offsets) / self._ratios).reshape(-1, *self._turns.shape)
            if self._turns.any():
                guide = values[:, self._turns.argmin(axis=0), range(self._turns.shape[1])]
                gaps = (guide if targets is None else targets)[:, None] - values
                values = values + np.nan_to_num(self._turns * np.rint(gaps / self._turns))
            if self._oriented:  # the shape is judged as the mean heading turns it
                headings = values[:, :, 2].mean(axis=1, keepdims=True)
                values = values - swing(self._offsets.reshape(self._turns.shape), headings)
        return values

    def __call__(self, outputs: np.ndarray, targets: np.ndarray | None) -> np.ndarray:
        """Two rows: the spreads, and the distances from `targets`, each in the worst channel."""
        by_agent = self.values(outputs, targets).swapaxes(0, 1)
        if len(by_agent) < len(outputs):  # NumPy is slow along a short inner axis
            by_agent = np.ascontiguousarray(by_agent)
        with np.errstate(all="ignore"):
            low = by_agent.min(axis=0)
            high = by_agent.max(axis=0)
            misses = 0 * low if targets is None else np.maximum(high - targets, targets - low)
            errors = np.array([high - low, misses]).max(axis=2)
        return np.where(errors < LARGEST_READING, errors, np.inf)

    def peaks(
        self, traces: Sequence[Trace], periods: int, targets: np.ndarray | None
    ) -> np.ndarray:
        """The largest of both errors in each period, as [error, period, run].

        The traces may hold several runs of the group, side by side. `targets` are the references
        at the periods' ends, as [end, run and channel]. Agents that differ in their rates are
        compared at the samples of each, with the others interpolated.
        """
        counts = {(len(trace.outputs) - 1) // periods for trace in traces}
        moments = np.unique(np.concatenate([np.arange(count) / count for count in counts]))
        size = sum(trace.outputs.shape[1] for trace in traces)
        outputs = np.empty((periods * len(moments), size))
        for columns, samples in traces:
            outputs[:, columns] = _at(moments, periods, samples)
        if targets is not None:
            targets = _at(moments, periods, targets).reshape(-1, self._turns.shape[1])
        errors = self(outputs.reshape(-1, len(self._offsets)), targets)
        return errors.reshape(2, periods, len(moments), -1).max(axis=2)


def _at(moments: np.ndarray, periods: int, samples: np.ndarray) -> np.ndarray:
    """Rows of `samples` for these moments of each period, which are shares of it."""
    count = (len(samples) - 1) // periods
    if count == len(moments):
        return samples[:-1]
    positions = (count * (np.arange(periods)[:, None] + moments)).ravel()
    before = positions.astype(int)
    shares = (positions - before)[:, None]
    with np.errstate(all="ignore"):
        return samples[before] + shares * (samples[before + 1] - samples[before])
