"""`eso-consensus paper`: the paper's figures, from its literal values."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..core.observer import Observer
from ..load import load_scenario
from ..plants.simulator import PlantSimulator
from ..report.figure import draw_curves, draw_graph, draw_symbols
from ..report.files import to_json
from ..report.folder import Folder, drop_earlier_files
from ..report.judged import RESULT_VERSION
from ..report.result import Result
from ..scenario.resolved import Scenario
from ..sim.counterpart import linear_counterpart
from ..sim.loop import run_together, simulated_periods
from .progress import Progress

RATES = {0.1: 1000, 0.05: 1000, 0.01: 1000, 0.001: 10000}  # for each ε
# The paper's bounds are too low for this start. These meet Theorem 2's premise, M ≥ sup|ϱ*|.
WIDE_BOUNDS = "defaults.observer.bounds=[5, 5, 20, 55]"
WIDE_RATES = {0.1: 1000, 0.01: 1000, 0.001: 2000, 0.0001: 20000}
FIGURES = ("graph", "epsilon", "observer", "one_bit", "recovery")


def _panels(rows: int, columns: int) -> tuple[Figure, np.ndarray]:
    figure = Figure(figsize=(5.5 * columns, 3.2 * rows), constrained_layout=True)
    return figure, figure.subplots(rows, columns, squeeze=False).ravel()


def _observer_figure(trace: Sequence[Sequence[float]], bounds: Sequence[float]) -> Figure:
    figure, panels = _panels(2, 2)
    time, *columns = np.array(trace).T
    for m, (axes, name) in enumerate(zip(panels, ("ϱ1", "ϱ2", "ϱ3", "F"), strict=True)):
        axes.plot(time, columns[m], label="true")
        axes.plot(time, columns[4 + m], "--", label="estimate, before saturation")
        reach = 1.5 * min(bounds[m], np.abs(columns[4 + m]).max())
        axes.set(title=f"{name} of p1, ε = 0.01", xlabel="time (s)", ylim=(-reach, reach))
    panels[0].legend()
    return figure


def _levels(epsilon: float, rate: float, *overrides: str) -> Scenario:
    sets = [f"defaults.observer.epsilon={epsilon}", f"defaults.rate={rate}", *overrides]
    return load_scenario("paper/levels", sets)


def paper(options: Namespace) -> int:
    runs = {
        f"epsilon_{epsilon}": _levels(epsilon, rate, *options.set)
        for epsilon, rate in RATES.items()
    }
    runs |= {
        f"wide_{epsilon}": _levels(epsilon, rate, WIDE_BOUNDS, *options.set)
        for epsilon, rate in WIDE_RATES.items()
    }
    runs |= {
        name: load_scenario(f"paper/{name}", options.set)
        for name in ("one_bit", "full_information")
    }
    for scenario in runs.values():
        simulated_periods(scenario)
    files = ("summary.json", *(f"{name}.png" for name in FIGURES))
    claimed = Folder(options.out, "paper", options.overwrite, files)
    folder = options.held.enter_context(claimed).path
    trace: list[list[float]] = []

    def probe(simulator: PlantSimulator, observer: Observer) -> None:
        time = simulator.samples * simulator.step
        trace.append([time, *simulator.normal_form()[0], *observer.estimates[0]])

    results: dict[str, Result] = {}
    ideals = {}
    table = {}
    for name, scenario in runs.items():
        progress = Progress(name, options.stop)
        result = run_together([scenario], progress, probe if name == "epsilon_0.01" else None)[0]
        if options.stop:
            return 1
        results[name] = result
        ideals[name] = linear_counterpart(scenario, len(result.outputs))[0]
        gap = float(np.abs(result.outputs - ideals[name]).max())
        table[name] = {"converged": result.converged, "spread": result.spread, "gap_to_ideal": gap}
        print(f"{name:17} spread {result.spread:<8.2g} largest |y − y*| {gap:.2g}", flush=True)

    graph, (axes,) = _panels(1, 1)
    one_bit, pair = _panels(1, 2)
    draw_graph(axes, runs["one_bit"])
    draw_curves(pair[0], results["one_bit"], results["one_bit"].outputs, "outputs, K = 1")
    draw_symbols(pair[1], results["one_bit"])
    epsilons, plain = _panels(2, 2)
    recovery, compared = _panels(2, 2)
    for epsilon, alone in zip(RATES, plain, strict=True):
        name = f"epsilon_{epsilon}"
        draw_curves(alone, results[name], results[name].outputs, f"outputs, ε = {epsilon}")
    for epsilon, both in zip(WIDE_RATES, compared, strict=True):
        name = f"wide_{epsilon}"
        draw_curves(both, results[name], results[name].outputs, f"y and y* (dotted), ε = {epsilon}")
        both.set_prop_cycle(None)
        both.plot(results[name].time, ideals[name], ":")
    observer = _observer_figure(trace, runs["epsilon_0.01"].agents["p1"].observer.bounds)
    claimed.set_earlier_files_aside()
    for name, figure in zip(FIGURES, (graph, epsilons, observer, one_bit, recovery), strict=True):
        figure.savefig(folder / f"{name}.png")
    summary = to_json({"version": RESULT_VERSION, "runs": table})
    (folder / "summary.json").write_text(summary, encoding="utf-8")
    drop_earlier_files(folder)
    print(f"Figures: {folder}")
    return int(not all(result.converged for result in results.values()))
