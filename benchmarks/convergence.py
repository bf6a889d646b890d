"""Spread and settling over many random starts in ±4.5."""

from pathlib import Path
from typing import Any

import numpy as np

from eso_consensus import load_scenario
from eso_consensus.sim.loop import run_seeds

ADAPTIVE = "five_pendulums_adaptive"
ENCODER = "defaults.plant.resolution=0.001534", "defaults.command_limit=40", "tolerance=0.03"
LOSS = "faults.loss=0.05", "tolerance=0.05"
KICK = "agents.p1.plant.kicks=[{time: 15, change: [0, 5, 0]}]"
CASES: dict[str, tuple[Any, ...]] = {
    "K = 10": ("five_pendulums", 200),
    "K = 1": ("five_pendulums_one_bit", 200),
    "K = 1, adaptive": (ADAPTIVE, 200),
    "the paper's bounds and cold start": ("paper/levels", 200, "defaults.rate=200"),
    "12 bits, limit 40, K = 10": ("five_pendulums", 100, *ENCODER),
    "12 bits, limit 40, ε = 0.01": (
        "five_pendulums",
        100,
        *ENCODER,
        "defaults.observer.epsilon=0.01",
    ),
    "5% loss, K = 10": ("five_pendulums", 100, *LOSS),
    "5% loss, K = 1": ("five_pendulums_one_bit", 100, *LOSS),
    "5% loss, adaptive": (ADAPTIVE, 100, *LOSS),
    "5 rad/s kick at 15 s, adaptive": (ADAPTIVE, 100, KICK),
    "the same, with a limit of 40": (ADAPTIVE, 100, KICK, "agents.p1.command_limit=40"),
}


def measure(folder: Path) -> None:
    print(f"  {'30 s each':36} converged   spread: median, worst   settling (s): median, worst")
    for label, (name, count, *overrides) in CASES.items():
        scenario = load_scenario(name, ["duration=30", *overrides])
        results = list(run_seeds(scenario, count, lambda _: True))
        spreads = [result.spread for result in results]
        times = [np.inf if r.settling_time is None else r.settling_time for r in results]
        passed = f"{sum(bool(result.converged) for result in results)}/{count}"
        figures = f"{np.median(spreads):14.2g} {max(spreads):8.2g} {np.median(times):22.1f}"
        print(f"  {label:36} {passed:>9} {figures} {max(times):6.1f}", flush=True)
