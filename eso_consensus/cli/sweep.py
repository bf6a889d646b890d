"""`eso-consensus sweep`."""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path

from ..report.folder import Folder, drop_earlier_files
from ..report.sweep_figure import draw_sweep
from ..report.sweep_table import Row, append_row, write_rows
from ..scenario.variation import combinations, overrides_of
from ..sim.sweep import Sweep, cores, first_valid_scenario, run_sweep
from .progress import Progress

PRINTED = 40  # rows


def sweep(options: Namespace) -> int:
    """A combination that fails is a finding, so the status is 1 only if rows are missing."""
    plan = Sweep(options.scenario, options.set, combinations(options.vary), options.seeds)
    name = first_valid_scenario(plan).name
    with Folder(options.out, name, options.overwrite, ("sweep.csv", "sweep.png")) as folder:
        folder.set_earlier_files_aside()
        return _run(plan, name, folder.path, options)


def _run(plan: Sweep, name: str, folder: Path, options: Namespace) -> int:
    count = len(plan.combinations)
    table = folder / "sweep.csv"
    keys = list(plan.combinations[0])
    write_rows(table, keys, [])

    workers = min(options.jobs or cores(), cores())
    finished: dict[int, Row] = {}
    try:
        for index, row in run_sweep(plan, workers, Progress(f"{plan.runs:,} runs", options.stop)):
            finished[index] = row
            append_row(table, row)
    except BrokenExecutor:
        if not options.stop:
            mend = (
                "It may have run out of memory, so try fewer --jobs, or a plant may have ended it."
            )
            print(f"error: a worker process died. {mend}", file=sys.stderr)

    rows = [finished[index] for index in sorted(finished)]
    write_rows(table, keys, rows)
    draw_sweep(name, rows).savefig(folder / "sweep.png")
    if len(rows) == count:
        drop_earlier_files(folder)
    _print_rows(rows)
    if len(rows) < count:
        print(f"Stopped after {len(rows):,} of {count:,} combinations. Their rows are kept.")
    print(f"Table: {table}\nPlot: {folder / 'sweep.png'}")
    return int(len(rows) < count)


def _print_rows(rows: Sequence[Row]) -> None:
    shown = rows[:PRINTED]
    labels = [" ".join(overrides_of(row.combination)) for row in shown]
    width = max(map(len, labels), default=0)
    for label, row in zip(labels, shown, strict=True):
        finding = f"{row.status}: {row.note}"
        if row.runs:
            finding = (
                f"{row.bits_per_second:6.4g} bit/s  spread {row.spread:<8.2g} "
                f"settling time {row.settling_time:<6.3g} {row.status}"
            )
        print(f"{label:{width}}  {finding}")
    if len(rows) > PRINTED:
        statuses = Counter(row.status for row in rows)
        counts = ", ".join(f"{number:,} {status}" for status, number in statuses.items())
        print(f"The table has all {len(rows):,} rows: {counts}.")
