"""What a run recorded, and the verdict on it."""

import math
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..assembly.leader import follows_a_hand
from ..assembly.setup import extent_of
from ..control.setup import LARGEST_READING, gather
from ..control.shape import swing
from ..plants.obstacles import distances
from ..robots.kinds import robot_of
from ..safety.supervisor import Fault
from ..scenario.bit_rate import bits_per_second, bits_per_value
from ..scenario.channels import labels, split
from ..scenario.derived import rounded
from ..scenario.errors import listing
from ..scenario.resolved import Scenario
from .following import Following, behind_the_leader

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULT_VERSION = 1
BLOCK = 256  # rows handled at once, so that no copy of a whole record is made
DIVERGED = 1e9  # an output that ends beyond this has run away
STILL_FALLING = 0.8  # an error is still falling if an eighth of the run shrinks it to this share


@dataclass
class Result:
    """One row per protocol period, from t = 0, and one column per channel of each of `names`."""

    scenario: Scenario
    names: list[str]
    outputs: np.ndarray
    symbols: np.ndarray  # this and the commands have no rows if only outputs were recorded
    commands: np.ndarray
    references: np.ndarray | None  # if there is one: one per row, or with channels a row each
    symbol_messages: int
    link_control: int
    saturation: dict[str, dict[str, int]]
    warnings: list[str] = field(default_factory=list)
    failure: str = ""  # why the run broke off, if it did
    serial_bytes: int = 0
    resolution: float = 0.0  # of the outputs, if they were measured: true ones may differ more
    faults: dict[str, Fault] = field(default_factory=dict)  # latched at the end, by agent
    centres: np.ndarray | None = None  # of robots that share a space, in the shape of the outputs
    caveat: str = ""  # a sentence on what the verdict rests on, if that may mislead
    estimates: np.ndarray | None = None  # if recorded, as [row, agent, value]
    states: np.ndarray | None = None  # likewise, of the simulated plants
    _find_ideal: Callable[[], np.ndarray | None] | None = field(default=None, repr=False)

    @cached_property
    def ideal(self) -> np.ndarray | None:
        """The linear counterpart's y*, in the shape of the outputs, if the run has one."""
        return self._find_ideal() if self._find_ideal else None

    @cached_property
    def least_distance(self) -> float | None:
        """Between the centres of any two robots, in any row."""
        if self.centres is None or len(self.names) < 2:
            return None
        centres = self.centres.reshape(len(self.centres), len(self.names), self.scenario.width)
        gaps = (
            np.linalg.norm(centres[:, :robot] - centres[:, robot, None], axis=2)
            for robot in range(1, len(self.names))
        )
        return min(float(np.fmin.reduce(gap, axis=None, initial=math.inf)) for gap in gaps)

    @cached_property
    def least_gap(self) -> float | None:
        """Between any robot's edge and any of the `obstacles`. Negative if they overlapped."""
        if self.centres is None or not self.scenario.obstacles:
            return None
        centres = self.centres.reshape(len(self.centres), len(self.names), self.scenario.width)
        gaps = distances(centres[:, :, 0] + 1j * centres[:, :, 1], self.scenario.obstacles)
        gaps -= [extent_of(self.scenario, name) for name in self.names]
        return float(np.fmin.reduce(gaps, axis=None, initial=math.inf))

    @cached_property
    def following(self) -> dict[str, Following]:
        """The lag and the overshoot of each follower, if the group followed a hand."""
        if not follows_a_hand(self.scenario):
            return {}
        return behind_the_leader(self.scenario, self.names, self.outputs)

    @property
    def outputs_only(self) -> bool:
        return len(self.symbols) < len(self.outputs)

    @property
    def has_symbols(self) -> bool:
        return self.scenario.protocol.quantized and not self.outputs_only

    @property
    def bits_per_second(self) -> float:
        """What the design asks of each agent's link: channels·⌈log2 2K⌉/T, or 64 for a value."""
        return bits_per_second(self.scenario)

    @property
    def used_bits_per_second(self) -> float | None:
        """The mean of what each agent sent, by the paper's count, in which a zero is free."""
        if self.outputs_only or len(self.outputs) < 2:
            return None
        return self._information_bits / len(self.names) / float(self.time[-1])

    @property
    def _information_bits(self) -> int:
        protocol = self.scenario.protocol
        sent = np.count_nonzero(self.symbols) if protocol.quantized else self.symbol_messages
        return int(sent) * bits_per_value(protocol)

    @cached_property
    def columns(self) -> list[str]:
        """`agent`, or with channels `agent.channel`, for each column."""
        return [label for name in self.names for label in labels(self.scenario, name)]

    @property
    def time(self) -> np.ndarray:
        return np.arange(len(self.outputs)) * self.scenario.protocol.period

    @cached_property
    def _errors(self) -> np.ndarray:
        """For each row, the spread and the distance from the reference, in the worst channel."""
        measure = Disagreement(self.scenario, self.names)
        width = self.scenario.width
        blocks = [np.zeros((2, 0))]
        for rows in (slice(i, i + BLOCK) for i in range(0, len(self.outputs), BLOCK)):
            targets = None if self.references is None else self.references[rows].reshape(-1, width)
            blocks.append(measure(self.outputs[rows], targets))
        return np.hstack(blocks)

    @property
    def spreads(self) -> np.ndarray:
        """Max − min of (output − offset)/ratio, in each row. Infinite if one is unknown."""
        return self._errors[0]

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
        return None if self.references is None else _late_peak(self._errors[1])

    @property
    def settling_time(self) -> float | None:
        """When the group came within the tolerance for good, if it did."""
        outside = np.flatnonzero(self._errors.max(axis=0) > self._allowed)
        row = outside[-1] + 1 if len(outside) else 0
        return round(float(self.time[row]), 9) if row < len(self.outputs) else None

    @property
    def diverged(self) -> list[str]:
        """The columns whose output had run away by the end, or was unknown."""
        bounded = (np.abs(self.outputs[-1:]) < DIVERGED).all(axis=0)
        return [self.columns[column] for column in np.flatnonzero(~bounded)]

    @property
    def converged(self) -> bool | None:
        """The verdict on the true outputs. None if all is well but some agents were not seen."""
        error = max(self.spread, self.reference_error or 0)
        if self.failure or self.faults or error > self._allowed:
            return False
        return True if len(self.names) == len(self.scenario.agents) else None

    def verdict(self) -> str:
        """The verdict and its figures, in one line."""
        return f"{self._finding()} {self.caveat}".strip()

    def _finding(self) -> str:
        if not len(self.outputs):
            return "No consensus: nothing was recorded."
        figures = f"spread {rounded(self.spread, 2):g}"
        if math.isinf(self.spread):
            figures = "no spread, as an output was unknown or diverged"
        elif self.reference_error is not None:
            figures += f", {rounded(self.reference_error, 2):g} from the reference"
        figures += f", tolerance {self.scenario.tolerance:g}"
        if self.resolution:
            figures += f" (of which the sensor's resolution takes {self.resolution:.2g})"
        if self.least_distance is not None:
            figures += f". The least distance between robots was {self.least_distance:.2g}"
        if self.least_gap is not None and self.least_gap > 0:
            figures += f". The least gap to an obstacle was {self.least_gap:.2g}"
        elif self.least_gap is not None:
            figures += ". A robot ran into an obstacle"
        if self.following:
            name, (lag, overshoot) = max(self.following.items(), key=lambda item: item[1].lag)
            figures += f". {name} trails by {lag:.3f} s, and overshoots by {overshoot:.3f}"
        if self.faults:
            faults = (f"{name} ({fault.kind})" for name, fault in self.faults.items())
            return f"No consensus, with a fault in {listing(faults, 3)}: {figures}."
        if self.converged is None:
            return f"No verdict on the group, of which only part was watched: {figures}."
        if self.converged:
            return f"Consensus from t = {self.settling_time:g} s: {figures}."
        return f"No consensus: {figures}."

    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return {
            "version": RESULT_VERSION,
            "converged": self.converged,
            "spread": self.spread,
            "reference_error": self.reference_error,
            "least_distance": self.least_distance,
            "least_gap": self.least_gap,
            "following": {name: found._asdict() for name, found in self.following.items()},
            "settling_time": self.settling_time,
            "tolerance": self.scenario.tolerance,
            "duration": round(float(self.time.max(initial=0)), 9),
            "timing": self.scenario.timing,
            "failure": self.failure or None,
            "caveat": self.caveat or None,
            "faults": {name: asdict(fault) for name, fault in self.faults.items()},
            "symbols": self._symbol_counts() if self.has_symbols else None,
            "saturation": self.saturation,
            "warnings": self.warnings,
        }

    def _symbol_counts(self) -> dict[str, int]:
        return {
            "steps": self.symbols[1:].size,
            "non_zero": int(np.count_nonzero(self.symbols)),
            "information_bits": self._information_bits,
            "messages": self.symbol_messages + self.link_control,
            "link_control": self.link_control,
            "serial_bytes": self.serial_bytes,
        }

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the report on a new figure, or on an empty one of yours, and return that."""
        from .figure import draw_report

        return draw_report(self, figure)

    def save(self, folder: str | os.PathLike[str] | None = None, overwrite: bool = False) -> Path:
        """Write the files of the `simulate` command to `folder`, or to a new one, and return it."""
        from .files import claim_folder, with_design_warnings, write_simulation

        out = os.fspath(folder) if folder else None
        path = claim_folder(out, self.scenario.name, overwrite)
        write_simulation(with_design_warnings(self), path)
        return path


class Disagreement:
    """How far rows of outputs lie from each other, and from a reference."""

    def __init__(self, scenario: Scenario, names: list[str]) -> None:
        specs = [spec for name in names for spec in split(scenario, name)]
        self._offsets = gather(specs, "offset")
        self._ratios = gather(specs, "ratio")
        wraps = [getattr(spec.hardware, "wrap", None) or 0.0 for spec in specs]
        body = robot_of(scenario, names[0]).body
        self._oriented = bool(body and body.oriented)
        self._turns = np.abs(wraps / self._ratios).reshape(len(names), -1)

    def __call__(self, outputs: np.ndarray, targets: np.ndarray | None) -> np.ndarray:
        """Two rows: the spreads, and the distances from `targets`. Whole turns do not count."""
        with np.errstate(all="ignore"):
            values = ((outputs - self._offsets) / self._ratios).reshape(-1, *self._turns.shape)
            if self._turns.any():
                guide = values[:, self._turns.argmin(axis=0), range(self._turns.shape[1])]
                gaps = (guide if targets is None else targets)[:, None] - values
                values = values + np.nan_to_num(self._turns * np.rint(gaps / self._turns))
            if self._oriented:  # the shape is judged as the mean heading turns it
                headings = values[:, :, 2].mean(axis=1, keepdims=True)
                values = values - swing(self._offsets.reshape(self._turns.shape), headings)
            low = values.min(axis=1)
            high = values.max(axis=1)
            misses = 0 * low if targets is None else np.maximum(high - targets, targets - low)
            errors = np.array([high - low, misses]).max(axis=2)
        return np.where(errors < LARGEST_READING, errors, np.inf)


def hint_after(result: Result) -> str:
    """Why a run has no consensus, if no fault or warning explains that. Otherwise it is empty."""
    if result.converged is not False or result.faults:
        return ""
    if (settled := result.settling_time) is not None:
        return (
            f"the group was within the tolerance from t = {settled:g} s, but the verdict is on the "
            f"last quarter of the run. Let it run for at least {math.ceil(4 / 3 * settled)} s."
        )
    if result.warnings:
        return ""
    errors = result._errors.max(axis=0)
    earlier, later = np.array_split(errors[3 * len(errors) // 4 :], 2)
    if later.max(initial=0) < STILL_FALLING * earlier.max(initial=0):
        return (
            f"the error was still falling at the end, at t = {result.time[-1]:g} s. Raise "
            "duration. If the outputs only creep, input_gain may be far too high."
        )
    return (
        "the error was hardly falling at the end, so look at the report. If the outputs oscillate, "
        "check order, input_gain and hardware.delay. If they stand or creep, check input_gain, "
        "the limits, tolerance and duration."
    )


def _late_peak(values: np.ndarray) -> float:
    return float(values[math.ceil(0.75 * (len(values) - 1)) :].max()) if len(values) else math.inf
