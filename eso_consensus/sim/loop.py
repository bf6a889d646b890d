"""The closed loop, period by period."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..design.duration import require_recordable, simulated_duration
from ..design.starts import seed_is_idle, with_random_starts, with_starts_of_its_seed
from ..plants.simulator import group_alike, plants_of
from ..report.result import PathResult, Result
from ..robots.kinds import share_a_space
from ..scenario.batch import Batch
from ..scenario.channels import column_spans, reference_values
from ..scenario.errors import BadKeyError, ScenarioError, listing
from ..scenario.resolved import Scenario, require_loaded
from ..scenario.topology import make_topologies
from .counterpart import ideal_outputs
from .groups import AgentGroup, Probe, make_group
from .networks import RealTimeNetwork, make_network
from .peaks import Peaks
from .samples import Samples
from .signals import ENCODED, Signals, checked_signals

BATCH_CELLS = 4_000_000  # outputs that one batch of seeds may record

Progress = Callable[[float], bool]  # takes the fraction done; returning False ends the run


def simulate(scenario: Scenario, record: str | Iterable[str] = ()) -> Result:
    """Run the scenario's closed loop in this process. In lockstep it equals the ROS 2 run.

    Each hardware agent is armed at the start, and drives its stand-in. `record` names further
    signals for the result: "estimates", "states", and the encoders' "values" and "scales".
    With "samples", it has a row for every sample.
    """
    require_loaded(scenario, "simulate")
    return run_together([with_starts_of_its_seed(scenario)], record=checked_signals(record))[0]


def simulated_periods(scenario: Scenario) -> int:
    """Hardware has no end of its own, so its rehearsal lasts as long as a plant's run would."""
    if math.isinf(scenario.duration):
        if scenario.follows_paths and not scenario.path:
            raise ScenarioError("simulate needs a path for the robots to follow. Add the key path.")
        if not any(spec.hardware for spec in scenario.agents.values()):
            raise ScenarioError("simulate needs an end. Give a finite duration.")
        scenario = replace(scenario, duration=simulated_duration(scenario))
        try:
            require_recordable(scenario, scenario.duration)
        except BadKeyError as error:
            raise ScenarioError(f"{error.key}: {error}") from None
    return int(scenario.periods)


def run_seeds(scenario: Scenario, count: int, progress: Progress) -> Iterator[Result]:
    """Run one design from random starts, with the seeds `scenario.seed`, `seed + 1`, …."""
    sizes = {name: len(plants_of((scenario, name))[0].initial_state) for name in scenario.agents}
    periods = simulated_periods(scenario)
    outputs_per_run = sum(map(scenario.width_of, scenario.agents)) * periods
    batch = max(1, BATCH_CELLS // outputs_per_run)
    for done in range(0, count, batch):
        seeds = range(scenario.seed + done, scenario.seed + min(count, done + batch))
        runs = [with_random_starts(replace(scenario, seed=seed), sizes) for seed in seeds]

        def report(fraction: float, done: int = done, size: int = len(runs)) -> bool:
            return progress((done + fraction * size) / count)

        results = run_together(runs, report, periods=periods)
        stopped_early = len(results[0].outputs) <= periods
        if stopped_early:
            return
        yield from results


def run_together(
    scenarios: Sequence[Scenario],
    progress: Progress | None = None,
    probe: Probe | None = None,
    periods: int | None = None,
    record: Sequence[str] = (),
) -> list[Result]:
    """Run scenarios that share their graph and protocol. `probe` sees every sample."""
    with np.errstate(all="ignore"):
        loop = _Loop(scenarios, probe, periods or simulated_periods(scenarios[0]), record)
        loop.run(progress)
        return [loop.result(run) for run in range(len(scenarios))]


class _Loop:
    """Several runs of one design, side by side.

    A member is one agent of one run. Each table has a row for each period, and a column for each
    channel of each member.
    """

    def __init__(
        self,
        scenarios: Sequence[Scenario],
        probe: Probe | None,
        periods: int,
        record: Sequence[str],
    ) -> None:
        first = scenarios[0]
        members = [(scenario, name) for scenario in scenarios for name in scenario.agents]
        self._scenarios = scenarios
        self._period = first.protocol.period
        self._restarts = first.faults.restarts if first.faults else ()
        names = [name for _, name in members]
        self._spans = column_spans(first, names)  # of each member
        self._names = np.repeat(names, list(map(first.width_of, names)))
        topologies = make_topologies(first)
        self._network = make_network(scenarios, topologies)

        self._groups: list[tuple[np.ndarray, AgentGroup]] = []  # each with its columns
        self._group_of: dict[int, tuple[AgentGroup, int]] = {}  # and the member's index in it
        for indices in group_alike(members):
            batch = Batch([members[index] for index in indices])
            group = make_group(batch, topologies, self._network.links_of(indices), probe)
            self._groups.append((np.r_[tuple(self._spans[index] for index in indices)], group))
            for index, member in enumerate(indices):
                self._group_of[member] = group, index
            group.simulator.see(partial(self._centres_in_the_run_of, indices))

        shape = periods + 1, len(self._names)
        self._samples = Samples(first, periods, shape[1]) if "samples" in record else None
        self._per_period = self._samples.per_period if self._samples else 1
        self._signals = Signals(scenarios, record, periods * self._per_period + 1)
        self._encoded = None  # ξ and β, as [row, which, stream]
        if ENCODED.intersection(record):
            if first.follows_paths:
                raise ScenarioError("record: on paths, no values are encoded. Read progress.")
            self._encoded = np.full((periods + 1, 2, shape[1]), np.nan)
        self._rows = 0  # filled so far
        self._outputs = np.zeros(shape)
        self._symbols = np.zeros((periods + 1, len(members) * first.width), np.int8)
        self._commands = np.zeros(shape, np.float32)
        self._centres = np.zeros(shape) if share_a_space(first) else None
        counts = [(columns, group.samples_per_period) for columns, group in self._groups]
        self._peaks = Peaks(scenarios, counts, periods)
        self._tracking = np.zeros((periods + 1, len(members), 4)) if first.follows_paths else None
        self._exploding: set[tuple[AgentGroup, int]] = set()
        reference = first.reference
        self._references = None  # with a column for each channel of each run
        if reference:
            self._references = np.tile(reference_values(first), (periods + 1, len(scenarios)))
        self._pinned = reference.pinned[0] if reference and reference.velocity else ""

    def _centres_in_the_run_of(self, members: Sequence[int], index: int) -> np.ndarray:
        """As they were at the start of this period, with a row for each robot."""
        first = self._scenarios[0]
        if self._centres is None:
            span = self._spans[members[index]]
            return np.zeros((0, span.stop - span.start))
        runs = self._centres[self._rows - 1].reshape(len(self._scenarios), len(first.agents), -1)
        return runs[members[index] // len(first.agents)]

    def run(self, progress: Progress | None) -> None:
        self._run_periods(progress)
        self._judge_samples()
        for _, group in self._groups:
            self._exploding.update((group, index) for index in group.simulator.exploding())

    def _run_periods(self, progress: Progress | None) -> None:
        """In each period the agents command, the plants move, and the agents exchange values."""
        periods = len(self._outputs) - 1
        for row in range(periods):
            self._restart_agents(row)
            self._begin_period(row)
            if progress and not progress(row / periods):
                return
            if self._peaks.is_full(row):
                self._judge_samples()
            time = (row + 1) * self._period
            self._network.prepare(time)
            for number, (columns, group) in enumerate(self._groups):
                witness = partial(self._record, row, columns, group) if self._samples else None
                group.run_period(self._peaks.space(number, row), witness)
            self._network.carry(time, self._symbols[row + 1])
        self._begin_period(periods)

    def _begin_period(self, row: int) -> None:
        """Let the agents act on what they have heard, and record the row."""
        for columns, group in self._groups:
            self._outputs[row][columns] = group.simulator.outputs
            self._commands[row][columns] = command = group.begin_period()
            if self._centres is not None:
                self._centres[row][columns] = group.simulator.centres
            self._record(row, columns, group, 0, command)
        if self._encoded is not None:
            self._network.encoded(self._encoded[row])
        if self._tracking is not None and isinstance(self._network, RealTimeNetwork):
            outputs = self._outputs[row]
            self._tracking[row] = self._network.tracking([outputs[span] for span in self._spans])
        if self._pinned and isinstance(self._network, RealTimeNetwork):
            assert self._references is not None
            self._references[row] = np.ravel(self._network.references(self._pinned))
        self._rows = row + 1

    def _record(
        self, row: int, columns: np.ndarray, group: AgentGroup, sample: int, command: np.ndarray
    ) -> None:
        """What is recorded only on request."""
        row = row * self._per_period + sample
        if self._signals.tables:
            self._signals.record(row, columns, group)
        if self._samples:
            self._samples.record(row, columns, group, command)

    def _judge_samples(self) -> None:
        references = None if self._references is None else self._references[: self._rows]
        self._peaks.judge(self._outputs[: self._rows], references)

    def _restart_agents(self, row: int) -> None:
        for restart in self._restarts:
            if row == math.floor(restart.time / self._period + 1e-9):
                for columns, group in self._groups:
                    group.restart(self._names[columns] == restart.agent, restart.downtime)

    def result(self, run: int) -> Result:
        """One run's share of the tables, with its faults and warnings."""
        scenario = self._scenarios[run]
        rows = slice(self._rows)
        samples = slice((self._rows - 1) * self._per_period + 1)
        members = slice(run * len(scenario.agents), (run + 1) * len(scenario.agents))
        cells = rows, slice(self._spans[members.start].start, self._spans[members.stop - 1].stop)
        streams = slice(members.start * scenario.width, members.stop * scenario.width)
        kind: Callable[..., Result] = Result
        if self._tracking is not None:
            kind = partial(PathResult, tracking=self._tracking[rows, members])
        symbol_messages, link_control = self._network.traffic(run)
        result = kind(
            scenario=scenario,
            names=list(scenario.agents),
            outputs=self._outputs[cells],
            symbols=self._symbols[rows, streams],
            commands=self._commands[cells],
            references=self._references_of(run),
            symbol_messages=symbol_messages,
            link_control=link_control,
            saturation={},
            centres=None if self._centres is None else self._centres[cells],
            estimates=self._signals.of("estimates", samples, members),
            states=self._signals.of("states", samples, members),
            values=None if self._encoded is None else self._encoded[rows, 0, streams],
            scales=None if self._encoded is None else self._encoded[rows, 1, streams],
            _find_ideal=partial(ideal_outputs, scenario, self._rows),
            peaks=None if scenario.follows_paths else self._peaks.table[:, : self._rows - 1, run],
        )
        if isinstance(self._network, RealTimeNetwork) and (air := self._network.air(run)):
            result.serial_bytes = air.sent
            result.warnings += air.warnings
        self._add_agents_reports(result, run)
        if result.diverged:
            result.warnings.append(f"{listing(result.diverged)}: the output diverged.")
        if seed_is_idle(scenario):
            result.warnings.append(
                "the seed changes nothing, as the starts are stated and nothing else is random. "
                "For random starts, use --seeds or sweep."
            )
        return self._samples.within(result) if self._samples else result

    def _references_of(self, run: int) -> np.ndarray | None:
        scenario = self._scenarios[run]
        if self._references is None:
            return None
        table = self._references[: self._rows, run * scenario.width : (run + 1) * scenario.width]
        return table if scenario.channels else table[:, 0]

    def _add_agents_reports(self, result: Result, run: int) -> None:
        first_member = run * len(result.names)
        for member, name in enumerate(result.names, first_member):
            group, index = self._group_of[member]
            warnings, fault = group.report(index)
            result.saturation[name] = group.saturation.counts(index)
            if (group, index) in self._exploding:
                result.exploding.append(name)
            if fault:
                result.faults[name] = fault
                result.fault_history.append((name, fault))
                warnings = [fault.cause, *warnings]
            result.warnings += [f"{name}: {warning}" for warning in warnings]
