"""`eso-consensus simulate`."""

import math
from argparse import Namespace
from typing import Any

from ..load import load_scenario
from ..report.files import announce, with_design_warnings, write_simulation
from ..report.folder import Folder
from ..report.result import Result
from ..scenario.resolved import Scenario
from ..sim.loop import run_seeds, run_together, simulated_periods
from .progress import Progress


def simulate(options: Namespace) -> int:
    scenario = load_scenario(options.scenario, options.set)
    periods = simulated_periods(scenario)
    folder = Folder(options.out, scenario.name, options.overwrite, source=options.scenario)
    options.held.enter_context(folder).require_room_for(scenario)
    if options.seeds:
        return _many(
            scenario, options.seeds, folder, Progress(f"{options.seeds} starts", options.stop)
        )
    result = run_together([scenario], Progress("simulating", options.stop))[0]
    if len(result.outputs) <= periods:
        result.warnings.append(f"the run was stopped early, at t = {result.time[-1]:g} s.")
    folder.set_earlier_files_aside()
    return _save(result, folder, {})


def _save(result: Result, folder: Folder, extra: dict[str, Any]) -> int:
    result = with_design_warnings(result)
    write_simulation(result, folder.path, result.summary() | extra)
    return announce(result, folder.path)


def _distribution(values: list[float]) -> dict[str, float]:
    ordered = sorted(values)
    shares = {"min": 0.0, "median": 0.5, "p95": 0.95, "max": 1.0}
    return {key: ordered[round(share * (len(ordered) - 1))] for key, share in shares.items()}


def _many(scenario: Scenario, count: int, folder: Folder, progress: Progress) -> int:
    """Write one line for each start, and the usual files for the worst of them."""
    spreads = []
    times = []
    passed = 0
    worst: Result | None = None
    lines = ["seed,converged,spread,settling_time\n"]
    for result in run_seeds(scenario, count, progress):
        spreads.append(result.spread)
        times.append(math.inf if result.settling_time is None else result.settling_time)
        passed += bool(result.converged)
        lines.append(f"{result.scenario.seed},{result.converged:d},{spreads[-1]:.6g},{times[-1]}\n")
        worst = max(worst or result, result, key=lambda r: (not r.converged, r.spread))
    if worst is None:
        print("Stopped before any start had finished.")
        return 1
    folder.set_earlier_files_aside()
    (folder.path / "seeds.csv").write_text("".join(lines), encoding="utf-8")
    spread = _distribution(spreads)
    settling = _distribution(times)
    print(f"{passed} of {len(spreads)} starts converged.")
    for label, row in ("spread", spread), ("settling time (s)", settling):
        print(f"{label:18}" + "".join(f"  {key} {value:<8.3g}" for key, value in row.items()))
    print(
        f"The files show the start that ended furthest apart, which has seed {worst.scenario.seed}."
    )
    seeds = {"runs": len(spreads), "converged": passed, "spread": spread, "settling_time": settling}
    return _save(worst, folder, {"seeds": seeds}) or int(len(spreads) < count)
