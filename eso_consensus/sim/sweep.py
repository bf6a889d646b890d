"""Simulates the combinations of a sweep, in several processes."""

import math
import multiprocessing
import os
import random
import signal
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from dataclasses import dataclass, replace
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from ..load import load_scenario
from ..report.result import Result
from ..report.sweep_table import Outcome, Row
from ..scenario.bit_rate import bits_per_second
from ..scenario.errors import ScenarioError
from ..scenario.read import Source
from ..scenario.resolved import Scenario
from ..scenario.variation import MAX_RUNS, Combination, overrides_of
from ..user_code import UserCodeError
from .loop import Progress, run_seeds, run_together, simulated_periods

POLL = 0.1  # seconds between reports of progress
TRIED = 100  # combinations, of which one must be valid
LEAST_TASKS = 8  # for an executor, whose number of workers is unknown


@dataclass(frozen=True)
class Sweep:
    source: Source
    overrides: Sequence[str]  # for all combinations
    combinations: Sequence[Combination]
    seeds: int | None  # None: one run, from the scenario's own start

    @property
    def runs(self) -> int:
        return len(self.combinations) * (self.seeds or 1)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def first_valid_scenario(sweep: Sweep) -> Scenario:
    """A slip in a key or in the file spoils every combination, and is refused before any work."""
    if sweep.runs > MAX_RUNS:
        problem = f"{sweep.runs:,} runs are more than {MAX_RUNS:,}."
        raise ScenarioError(f"{problem} Use fewer values or seeds.")
    first, *others = sweep.combinations
    sample = random.Random(0).sample(others, min(len(others), TRIED - 1))
    errors = []
    for combination in first, *sample:
        try:
            return load_combination(sweep.source, sweep.overrides, combination)
        except ScenarioError as error:
            errors.append(error)
    raise errors[0]


def load_combination(
    source: Source, overrides: Sequence[str], combination: Combination
) -> Scenario:
    """A scenario that can be simulated, or else `ScenarioError`."""
    try:
        scenario = load_scenario(source, [*overrides, *overrides_of(combination)])
    except ScenarioError as error:
        message = str(error)
        if message.startswith(tuple(f"--set: {key}" for key in combination)):
            message = "--vary" + message.removeprefix("--set")
        raise ScenarioError(message) from None
    simulated_periods(scenario)
    return scenario


class _Task(NamedTuple):
    """One combination, or a share of its seeds."""

    number: int
    source: Source
    overrides: Sequence[str]
    combination: Combination
    seeds: range | None  # counted from the scenario's own


class _Runs(NamedTuple):
    outcomes: list[Outcome]
    bits_per_second: float
    exact: bool


class _Shared(NamedTuple):
    """Memory that the workers share with the process that started them."""

    stop: Any  # a flag
    fractions: Any  # how much of each task is done


_shared: _Shared  # in a worker


def _start_worker(shared: _Shared) -> None:
    global _shared
    _shared = shared
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _results(scenario: Scenario, seeds: range | None, progress: Progress) -> Iterator[Result]:
    if seeds is None:
        return iter(run_together([scenario], progress))
    return run_seeds(replace(scenario, seed=scenario.seed + seeds.start), len(seeds), progress)


def _work_in_pool(task: _Task) -> _Runs | Row:
    def progress(fraction: float) -> bool:
        _shared.fractions[task.number] = fraction
        return not _shared.stop.value

    return _work(task, progress)


def _work(task: _Task, progress: Progress = lambda _: True) -> _Runs | Row:
    """A task that cannot be run gives its combination's whole row."""
    try:
        scenario = load_combination(task.source, task.overrides, task.combination)
        outcomes = [Outcome.of(result) for result in _results(scenario, task.seeds, progress)]
    except ScenarioError as error:
        return Row(task.combination, "invalid", str(error))
    except UserCodeError as error:
        return Row(task.combination, "error", str(error))
    except Exception as error:  # a user's class may raise anything, and the others must go on
        return Row(task.combination, "error", repr(error))
    return _Runs(outcomes, bits_per_second(scenario), not scenario.protocol.quantized)


def _tasks(sweep: Sweep, workers: int) -> list[_Task]:
    """Seeds are far quicker side by side, so they are shared out only to fill idle workers."""
    shares: list[range | None] = [None]
    if "seed" in sweep.combinations[0]:  # or else stated starts would repeat one run
        shares = [range(1)]
    if sweep.seeds:
        size = math.ceil(sweep.seeds / math.ceil(workers / len(sweep.combinations)))
        seeds = range(sweep.seeds)
        shares = [seeds[first : first + size] for first in range(0, sweep.seeds, size)]
    tasks: list[_Task] = []
    for combination in sweep.combinations:
        for share in shares:
            tasks.append(_Task(len(tasks), sweep.source, sweep.overrides, combination, share))
    return tasks


def _row(combination: Combination, shares: Sequence[_Runs | Row]) -> Row:
    outcomes: list[Outcome] = []
    for share in shares:
        if isinstance(share, Row):
            return share
        outcomes += share.outcomes
    return Row.of(combination, outcomes, share.bits_per_second, share.exact)


def _finished(
    tasks: Sequence[_Task], workers: int, progress: Progress, start_method: str
) -> Iterator[tuple[_Task, _Runs | Row]]:
    """Each task with its answer, as they come. It raises `BrokenExecutor` if a worker dies."""
    context = multiprocessing.get_context(start_method)
    shared = _Shared(context.RawValue("b"), context.RawArray("d", len(tasks)))
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, _start_worker, (shared,))
    done: SimpleQueue[Future[_Runs | Row]] = SimpleQueue()
    try:
        # The workers inherit this mask, so Ctrl-C reaches only the process that keeps the rows.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            pending = {pool.submit(_work_in_pool, task): task for task in tasks}
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for future in pending:
            future.add_done_callback(done.put)
        while pending and progress(sum(shared.fractions[:]) / len(tasks)):
            try:
                future = done.get(timeout=POLL)
            except Empty:
                continue
            task = pending.pop(future)
            shared.fractions[task.number] = 1.0
            yield task, future.result()
    finally:
        shared.stop.value = True
        pool.shutdown(cancel_futures=True)


def run_sweep(
    sweep: Sweep, workers: int, progress: Progress, start_method: str = "spawn"
) -> Iterator[tuple[int, Row]]:
    """Each combination's index and row, as soon as all its runs have ended."""
    tasks = _tasks(sweep, workers)
    return _rows(sweep, len(tasks), _finished(tasks, workers, progress, start_method))


def run_on(executor: Executor, sweep: Sweep) -> Iterator[tuple[int, Row]]:
    tasks = _tasks(sweep, max(LEAST_TASKS, cores()))
    return _rows(sweep, len(tasks), zip(tasks, executor.map(_work, tasks), strict=True))


def _rows(
    sweep: Sweep, tasks: int, finished: Iterator[tuple[_Task, _Runs | Row]]
) -> Iterator[tuple[int, Row]]:
    shares = tasks // len(sweep.combinations)
    answers: dict[int, list[_Runs | Row]] = defaultdict(list)
    for task, answer in finished:
        index = task.number // shares
        answers[index].append(answer)
        if len(answers[index]) == shares:
            yield index, _row(task.combination, answers.pop(index))
