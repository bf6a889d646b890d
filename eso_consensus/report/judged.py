"""What a run recorded, and the verdict on it."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import starmap
from typing import Any

import numpy as np

from ..plants.obstacles import distances
from ..robots.group import clearance_between, extent_of, follows_a_hand
from ..safety.supervisor import Fault
from ..scenario.bit_rate import bits_per_second, bits_per_value
from ..scenario.channels import labels
from ..scenario.consistency import has_moving_leader
from ..scenario.derived import rounded
from ..scenario.errors import listing
from ..scenario.resolved import Scenario
from .causes import Evidence, cause_of, runs_away
from .disagreement import Disagreement
from .following import Following, behind_the_leader

RESULT_VERSION = 1
BLOCK = 256  # rows handled at once, so that no copy of a whole record is made
LEAST_STAY = 1.0  # seconds within the tolerance, after which a job has arrived
START_SLACK = 0.02  # metres by which two robots that start too near may seem to come nearer
DIVERGED = 1e9  # an output that ends beyond this has run away


@dataclass(kw_only=True)
class JudgedRun:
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
    values: np.ndarray | None = None  # if recorded, ξ in the shape of the symbols
    scales: np.ndarray | None = None  # likewise β, for the next symbol
    rows_per_period: int = 1
    _find_ideal: Callable[[], np.ndarray | None] | None = field(default=None, repr=False)
    # The largest spread and reference error at any sample from each row to the next, as two rows.
    peaks: np.ndarray | None = None
    exploding: list[str] = field(default_factory=list)  # agents with an inner state that does
    job: tuple[float, float] | None = None  # of live robots: the times of their last one
    fault_history: list[tuple[str, Fault]] = field(default_factory=list)  # of a live run's agents

    @cached_property
    def ideal(self) -> np.ndarray | None:
        """The linear counterpart's y*, in the shape of the outputs, if the run has one."""
        return self._find_ideal() if self._find_ideal else None

    @property
    def _body_width(self) -> int:
        return self.scenario.width_of(self.names[0])

    @cached_property
    def least_distance(self) -> float | None:
        """Between the centres of any two robots, in any row."""
        if self.centres is None or len(self.names) < 2:
            return None
        centres = self.centres.reshape(len(self.centres), len(self.names), self._body_width)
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
        centres = self.centres.reshape(len(self.centres), len(self.names), self._body_width)
        gaps = distances(centres[:, :, 0] + 1j * centres[:, :, 1], self.scenario.obstacles)
        gaps -= [extent_of(self.scenario, name) for name in self.names]
        return float(np.fmin.reduce(gaps, axis=None, initial=math.inf))

    @cached_property
    def _collision(self) -> str:
        """What broke the clearance or touched an obstacle. It is no breach to start too near."""
        if self.centres is None or not len(self.centres):
            return ""
        centres = self.centres.reshape(len(self.centres), len(self.names), self._body_width)
        centres = centres[self._job_rows]
        for a, b in itertools.combinations(range(len(self.names)), 2):
            gaps = np.linalg.norm(centres[:, a] - centres[:, b], axis=1)
            gaps = gaps[np.isfinite(gaps)]
            names = self.names[a], self.names[b]
            if len(gaps) and gaps.min() < gaps[0] - START_SLACK:
                clearance = clearance_between(self.scenario, *names)
                if gaps.min() < clearance:
                    return f"{listing(names)} broke their clearance of {clearance:g}."
        touched = self.least_gap is not None and self.least_gap <= 0
        return "A robot ran into an obstacle." if touched else ""

    @cached_property
    def following(self) -> dict[str, Following]:
        """The lag and the overshoot of each follower, if the group followed a hand."""
        if not follows_a_hand(self.scenario):
            return {}
        return behind_the_leader(self.scenario, self.names, self.outputs[:: self.rows_per_period])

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
    def symbol_columns(self) -> list[str]:
        return self.columns

    @property
    def row_time(self) -> float:
        return self.scenario.protocol.period / self.rows_per_period

    @property
    def time(self) -> np.ndarray:
        return np.arange(len(self.outputs)) * self.row_time

    @cached_property
    def _disagreement(self) -> Disagreement:
        return Disagreement(self.scenario, self.names)

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
        """The outputs and the references, a few rows at a time."""
        width = self.scenario.width
        for rows in (slice(i, i + BLOCK) for i in range(0, len(self.outputs), BLOCK)):
            targets = None if self.references is None else self.references[rows].reshape(-1, width)
            yield self.outputs[rows], targets

    @cached_property
    def _row_errors(self) -> np.ndarray:
        """For each row, the spread and the distance from the reference, in the worst channel."""
        return np.hstack([np.zeros((2, 0)), *starmap(self._disagreement, self._blocks())])

    @cached_property
    def _errors(self) -> np.ndarray:
        """The same, at the worst sample from each row to the next."""
        if self.peaks is None or len(self.outputs) < 2:
            return self._row_errors
        # The last row has no period of its own, and a single moment proves nothing.
        return np.maximum(self._row_errors, np.hstack([self.peaks, self.peaks[:, -1:]]))

    @cached_property
    def _means(self) -> np.ndarray:
        """The group's mean value, as [row, channel]."""
        with np.errstate(all="ignore"):
            blocks = starmap(self._disagreement.values, self._blocks())
            return np.vstack([values.mean(axis=1) for values in blocks])

    @property
    def spreads(self) -> np.ndarray:
        """Max − min of (output − offset)/ratio, in each row. Infinite if one is unknown."""
        return self._row_errors[0]

    @property
    def _allowed(self) -> float:
        return self.scenario.tolerance - self.resolution

    @cached_property
    def _job_rows(self) -> slice:
        """Those of the robots' last job, or else all."""
        period = self.row_time
        last = len(self.outputs) - 1
        if not self.job:
            return slice(0, last + 1)
        last = math.floor(min(last, self.job[1] / period))
        return slice(min(last, math.ceil(self.job[0] / period)), last + 1)

    @cached_property
    def _judged(self) -> slice:
        """The rows of the last quarter of the run, or of the robots' last job.

        An operator ends a job soon after it has arrived. So one that arrives only in its last
        quarter is judged from then on, if it goes on for a moment.
        """
        period = self.row_time
        first = self._job_rows.start
        last = self._job_rows.stop - 1
        start = first + math.ceil(0.75 * (last - first))
        if self.job and last > first:
            within = self._errors[:, first : last + 1].max(axis=0) <= self._allowed
            arrival = first + int(within.argmax())
            if (last - arrival) * period >= LEAST_STAY:
                start = max(start, arrival)
        return slice(max(0, start), last + 1)

    def _peak(self, errors: np.ndarray) -> float:
        return float(errors[self._judged].max()) if len(errors) else math.inf

    @property
    def spread(self) -> float:
        """The largest spread at any sample that is judged."""
        return self._peak(self._errors[0])

    @property
    def reference_error(self) -> float | None:
        """The largest distance from the reference at those samples, if there is one."""
        return None if self.references is None else self._peak(self._errors[1])

    @property
    def settling_time(self) -> float | None:
        """When the group came within the tolerance for good, if it did."""
        end = self._judged.stop
        outside = np.flatnonzero(self._errors[:, :end].max(axis=0) > self._allowed)
        row = outside[-1] + 1 if len(outside) else 0
        return round(float(self.time[row]), 9) if row < end else None

    @property
    def diverged(self) -> list[str]:
        """The columns whose output had run away by the end, or was unknown."""
        bounded = (np.abs(self.outputs[-1:]) < DIVERGED).all(axis=0)
        return [self.columns[column] for column in np.flatnonzero(~bounded)]

    @property
    def _apart(self) -> bool:
        return max(self.spread, self.reference_error or 0) > self._allowed

    @cached_property
    def _runs_away(self) -> bool:
        """Whether the outputs agree, but leave together with no leader to follow."""
        if self._apart or self.references is not None or has_moving_leader(self.scenario):
            return False
        starts = self._disagreement.values(self.outputs[:1], None)[0]
        return runs_away(self.scenario, starts, self._means[: self._judged.stop])

    @property
    def converged(self) -> bool | None:
        """The verdict on the true outputs. None if all is well but some agents were not seen."""
        broke_down = self.failure or self.faults or self.exploding or self._collision
        if broke_down or self._apart or self._runs_away:
            return False
        return True if len(self.names) == len(self.scenario.agents) else None

    @property
    def agreed_value(self) -> float | list[float] | None:
        """The mean of (output − offset)/ratio at the end, if the group has agreed."""
        if not self.converged:
            return None
        values = self._means[self._judged][-1].tolist()
        return values if self.scenario.channels else values[0]

    @cached_property
    def cause(self) -> str:
        """Why there is no consensus, unless a fault of the hardware or a failure says so."""
        if self.converged is not False or self.failure or not len(self.outputs):
            return ""
        if self._collision:
            return self._collision
        evidence = Evidence(
            row_time=self.row_time,
            scenario=self.scenario,
            errors=self._errors[:, : self._judged.stop].max(axis=0),
            judged=self._judged,
            allowed=self._allowed,
            settling_time=self.settling_time,
            runs_away=self._runs_away,
            exploding=self.exploding,
            faults=self.faults,
            commands=self.commands,
            names=self.names,
            symbols=self.symbols,
        )
        return cause_of(evidence)

    def verdict(self) -> str:
        """The verdict and its figures, and then the agreed value or the cause, in one line."""
        sentences = self._finding(), self._agreement(), self.cause, self.caveat
        return " ".join(filter(None, sentences))

    def _agreement(self) -> str:
        if self.agreed_value is None:
            return ""
        decimals = max(0, 1 - math.floor(math.log10(self.scenario.tolerance)))
        values = np.ravel(self.agreed_value).tolist()
        shown = [f"{round(value, decimals) + 0.0:.15g}" for value in values]
        value = f"[{', '.join(shown)}]" if self.scenario.channels else shown[0]
        if self.references is None and 0 < self.spreads[0] < self.scenario.tolerance:
            return f"They agree on {value}, but the tolerance is wider than their starts."
        return f"They agree on {value}."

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
            "agreed_value": self.agreed_value,
            "cause": self.cause or None,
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
            "fault_history": [{"agent": name, **asdict(f)} for name, f in self.fault_history],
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
