"""The closed loop, period by period."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..assembly.setup import make_setup
from ..assembly.topology import make_topologies
from ..assembly.wire import make_wire
from ..control.setup import Heard
from ..design.duration import require_recordable, simulated_duration
from ..design.starts import with_random_starts
from ..plants.simulator import columns_of, group_alike, plants_of
from ..report.result import Result
from ..robots.kinds import share_a_space
from ..scenario.channels import reference_values
from ..scenario.errors import BadKeyError, ScenarioError, listing
from ..scenario.resolved import Scenario
from .groups import FullStateGroup, ObserverGroup, Probe
from .networks import PerfectNetwork, RealTimeNetwork

BATCH_CELLS = 4_000_000  # outputs that one batch of seeds may record

Progress = Callable[[float], bool]  # takes the fraction done; returning False ends the run


def simulate(scenario: Scenario) -> Result:
    """Run the scenario's closed loop in this process. In lockstep it equals the ROS 2 run.

    Each hardware agent is armed at the start, and drives its stand-in.
    """
    return run_together([scenario])[0]


def simulated_periods(scenario: Scenario) -> int:
    """Hardware has no end of its own, so its rehearsal lasts as long as a plant's run would."""
    if math.isinf(scenario.duration):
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
    batch = max(1, int(BATCH_CELLS / len(sizes) / scenario.width / periods))
    for done in range(0, count, batch):
        seeds = range(scenario.seed + done, scenario.seed + min(count, done + batch))
        runs = [with_random_starts(replace(scenario, seed=seed), sizes) for seed in seeds]

        def report(fraction: float, done: int = done, size: int = len(runs)) -> bool:
            return progress((done + fraction * size) / count)

        results = run_together(runs, report, periods=periods)
        if len(results[0].outputs) <= periods:
            return
        yield from results


class _Loop:
    """Several runs of one design, side by side along the agent axis."""

    def __init__(self, scenarios: Sequence[Scenario], probe: Probe | None, periods: int) -> None:
        first = scenarios[0]
        width = scenarios[0].width
        members = [(scenario, name) for scenario in scenarios for name in scenario.agents]
        self.groups: list[tuple[np.ndarray, FullStateGroup | ObserverGroup]] = []
        # For each member, its group and its index in that.
        self.homes: dict[int, tuple[FullStateGroup | ObserverGroup, int]] = {}
        topologies = make_topologies(first)
        for indices in group_alike(members):
            alike = [members[index] for index in indices]
            setups = [make_setup(scenario, topologies[name]) for scenario, name in alike]
            group: FullStateGroup | ObserverGroup
            if first.agents[alike[0][1]].feedback == "full_state":
                group = FullStateGroup(alike, setups)
            else:
                group = ObserverGroup(alike, setups, probe)
            self.groups.append((columns_of(indices, width), group))
            self.homes.update({member: (group, index) for index, member in enumerate(indices)})
        self.network: PerfectNetwork | RealTimeNetwork
        if first.timing == "lockstep":
            self.network = PerfectNetwork(first, len(scenarios), make_wire(first).codec)
        else:
            self.network = RealTimeNetwork(scenarios)
        shape = periods + 1, len(members) * width
        self.outputs = np.zeros(shape)
        self.symbols = np.zeros(shape, np.int8)
        self.commands = np.zeros(shape, np.float32)
        self._names = np.array([name for _, name in members]).repeat(width)
        self.centres = np.zeros(shape) if share_a_space(first) else None
        self.references: list[
            list[list[float]]
        ] = []  # of a reference that moves: by row, and by run
        self._pinned = (
            first.reference.pinned[0] if first.reference and first.reference.velocity else ""
        )
        self._period = first.protocol.period
        self._restarts = first.faults.restarts if first.faults else ()

    def run(self, progress: Progress | None) -> int:
        """Return the number of rows filled."""
        last = len(self.outputs) - 1
        size = self.outputs.shape[1]
        heard = self.network.start()
        saturated = np.zeros(size, bool)
        values = np.zeros(size)
        speaking = np.zeros(size, bool)
        for row in range(last):
            self._restart(row)
            self._record(row, heard, saturated)
            if progress and not progress(row / last):
                return row + 1
            for columns, group in self.groups:
                group.run_period()
                values[columns], speaking[columns] = group.speak()
            time = (row + 1) * self._period
            self.symbols[row + 1], saturated, heard = self.network.exchange(time, values, speaking)
        self._record(last, heard, saturated)
        return last + 1

    def _record(self, row: int, heard: Heard, saturated: np.ndarray) -> None:
        for columns, group in self.groups:
            self.outputs[row][columns] = group.simulator.outputs
            self.commands[row][columns] = group.command(heard.rows(columns), saturated[columns])
            if self.centres is not None:
                self.centres[row][columns] = group.simulator.centres
        if self._pinned and isinstance(self.network, RealTimeNetwork):
            self.references.append(self.network.references(self._pinned))

    def _restart(self, row: int) -> None:
        for restart in self._restarts:
            if row == math.floor(restart.time / self._period + 1e-9):
                for columns, group in self.groups:
                    group.restart(self._names[columns] == restart.agent, restart.downtime)


def run_together(
    scenarios: Sequence[Scenario],
    progress: Progress | None = None,
    probe: Probe | None = None,
    periods: int | None = None,
) -> list[Result]:
    """Run scenarios that share their graph and protocol. `probe` sees every sample."""
    with np.errstate(all="ignore"):
        loop = _Loop(scenarios, probe, periods or simulated_periods(scenarios[0]))
        rows = loop.run(progress)
        return [_result(loop, rows, run, scenario) for run, scenario in enumerate(scenarios)]


def _result(loop: _Loop, rows: int, run: int, scenario: Scenario) -> Result:
    names = list(scenario.agents)
    size = len(scenario.agents) * scenario.width
    columns = slice(run * size, (run + 1) * size)
    record = (table[:rows, columns] for table in (loop.outputs, loop.symbols, loop.commands))
    outputs, symbols, commands = record
    references = None
    if scenario.reference:
        targets = reference_values(scenario)
        references = np.tile(targets, (rows, 1) if scenario.channels else rows)
        if loop.references:
            moving = np.array([row[run] for row in loop.references])
            references = moving.reshape(references.shape)
    result = Result(
        scenario, names, outputs, symbols, commands, references, *loop.network.traffic(run), {}
    )
    if loop.centres is not None:
        result.centres = loop.centres[:rows, columns]
    if isinstance(loop.network, RealTimeNetwork) and (air := loop.network.air(run)):
        result.serial_bytes = air.sent
        result.warnings += air.warnings
    for i, name in enumerate(names, run * len(names)):
        group, index = loop.homes[i]
        warnings, fault = group.report(index)
        result.saturation[name] = group.saturation.counts(index)
        if fault:
            result.faults[name] = fault
            warnings = [fault.cause, *warnings]
        result.warnings += [f"{name}: {warning}" for warning in warnings]
    if lost := [result.columns[i] for i in np.flatnonzero(~(np.abs(outputs[-1]) < 1e9))]:
        mend = "Check input_gain's sign and size, observer.epsilon and rate."
        result.warnings.append(f"{listing(lost)}: the output diverged. {mend}")
    return result
