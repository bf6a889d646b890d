"""The closed loop, period by period."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..build import make_wire
from ..design.starts import with_random_starts
from ..plants.rigs import group_alike, plant_of
from ..report.result import Result
from ..scenario.errors import ScenarioError, listing
from ..scenario.schema import Scenario
from .groups import FullStateGroup, ObserverGroup, Probe
from .networks import HealingNetwork, PerfectNetwork

BATCH_CELLS = 4_000_000  # outputs that one batch of seeds may record

Progress = Callable[[float], bool]  # takes the fraction done; returning False ends the run


def simulate(scenario: Scenario) -> Result:
    """Run the scenario's closed loop in this process. In lockstep it equals the ROS 2 run."""
    require_simulable(scenario)
    return run_together([scenario])[0]


def require_simulable(scenario: Scenario) -> None:
    for name in scenario.agents:
        plant_of((scenario, name))
    if math.isinf(scenario.duration):
        raise ScenarioError("simulate needs an end. Give a finite duration.")


def run_seeds(scenario: Scenario, count: int, progress: Progress) -> Iterator[Result]:
    """Run one design from random starts, with the seeds `scenario.seed`, `seed + 1`, …."""
    sizes = {name: len(plant_of((scenario, name)).initial_state) for name in scenario.agents}
    batch = max(1, int(BATCH_CELLS / len(sizes) / scenario.periods))
    for done in range(0, count, batch):
        seeds = range(scenario.seed + done, scenario.seed + min(count, done + batch))
        runs = [with_random_starts(replace(scenario, seed=seed), sizes) for seed in seeds]

        def report(fraction: float, done: int = done, size: int = len(runs)) -> bool:
            return progress((done + fraction * size) / count)

        results = run_together(runs, report)
        if len(results[0].outputs) <= scenario.periods:
            return
        yield from results


class _Loop:
    """Several runs of one design, side by side along the agent axis."""

    def __init__(self, scenarios: Sequence[Scenario], probe: Probe | None) -> None:
        first, kappa = scenarios[0], scenarios[0].protocol.output_scale
        members = [(scenario, name) for scenario in scenarios for name in scenario.agents]
        self.groups: list[tuple[np.ndarray, FullStateGroup | ObserverGroup]] = []
        for indices in group_alike(members):
            chosen = [members[i] for i in indices]
            full = first.agents[chosen[0][1]].feedback == "full_state"
            group = FullStateGroup(chosen, kappa) if full else ObserverGroup(chosen, kappa, probe)
            self.groups.append((np.array(indices), group))
        self.network: PerfectNetwork | HealingNetwork
        if first.timing == "lockstep":
            self.network = PerfectNetwork(first, len(scenarios), make_wire(first).codec)
        else:
            self.network = HealingNetwork(scenarios)
        shape = int(first.periods) + 1, len(members)
        self.outputs, self.symbols = np.zeros(shape), np.zeros(shape, np.int8)
        self.commands = np.zeros(shape, np.float32)
        self._names = np.array([name for _, name in members])
        self._period = first.protocol.period
        self._restarts = first.faults.restarts if first.faults else ()

    def run(self, progress: Progress | None) -> int:
        """Return the number of rows filled."""
        last, size = len(self.outputs) - 1, self.outputs.shape[1]
        coupling, saturated = self.network.start(), np.zeros(size, bool)
        values, engaged = np.zeros(size), np.zeros(size, bool)
        for row in range(last):
            self._restart(row)
            self._record(row, coupling, saturated)
            if progress and not progress(row / last):
                return row + 1
            for at, group in self.groups:
                group.run_period()
                values[at], engaged[at] = group.speak()
            time = (row + 1) * self._period
            self.symbols[row + 1], saturated, coupling = self.network.exchange(
                time, values, engaged
            )
        self._record(last, coupling, saturated)
        return last + 1

    def _record(self, row: int, coupling: np.ndarray, saturated: np.ndarray) -> None:
        for at, group in self.groups:
            self.outputs[row][at] = group.rig.state[0]
            self.commands[row][at] = group.command(coupling[at], saturated[at])

    def _restart(self, row: int) -> None:
        for restart in self._restarts:
            if row == math.floor(restart.time / self._period + 1e-9):
                for at, group in self.groups:
                    group.restart(self._names[at] == restart.agent, restart.downtime)


def run_together(
    scenarios: Sequence[Scenario], progress: Progress | None = None, probe: Probe | None = None
) -> list[Result]:
    """Run scenarios that differ only in their seeds and starts. `probe` sees every sample."""
    with np.errstate(all="ignore"):
        loop = _Loop(scenarios, probe)
        rows = loop.run(progress)
    watches = {i: (g.watch, row) for at, g in loop.groups for row, i in enumerate(at.tolist())}
    results = []
    for run, scenario in enumerate(scenarios):
        names, reference = list(scenario.agents), scenario.reference
        columns = slice(run * len(names), (run + 1) * len(names))
        saturation, warnings = {}, []
        for i, name in enumerate(names, columns.start):
            watch, row = watches[i]
            saturation[name] = watch.counts(row)
            warnings += [f"{name}: {warning}" for warning in watch.warnings(row)]
        outputs = loop.outputs[:rows, columns]
        if lost := [names[i] for i in np.flatnonzero(~(np.abs(outputs[-1]) < 1e9))]:
            mend = "Check input_gain's sign and size, observer.epsilon and rate."
            warnings.append(f"{listing(lost)}: the output diverged. {mend}")
        record = outputs, loop.symbols[:rows, columns], loop.commands[:rows, columns]
        references = np.full(rows, reference.value) if reference else None
        traffic = loop.network.traffic(run)
        results.append(Result(scenario, names, *record, references, *traffic, saturation, warnings))
    return results
