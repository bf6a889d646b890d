"""Random groups of plants on derived values, with each verdict held against an exact motion."""

from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from .tools import from_tests, show

COUNT = 500


def measure(folder: Path) -> None:
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(from_tests("drawn_plants").trial, range(COUNT)))
    for trial in trials:
        if not (trial.converged and trial.truly_agreed):
            print(f"  seed {trial.seed}, truly agreed: {trial.truly_agreed}. {trial.verdict}")
    agreed = [trial for trial in trials if trial.converged]
    show(f"of {COUNT} groups, agreed (%)", 100 * len(agreed) / COUNT, least=98)
    show("false verdicts", sum(t.converged != t.truly_agreed for t in trials), most=0)
    ratios = [trial.settling_over_expected for trial in agreed]
    for percentile in 5, 50, 95, 100:
        label = f"settling time over the expected one, percentile {percentile}"
        show(label, float(np.nanpercentile(ratios, percentile)))
