import importlib.util
import json
import time
from pathlib import Path

import numpy as np
import pytest

from eso_consensus import load_scenario
from eso_consensus.sim.loop import run_seeds

DATA = Path(__file__).parent / "data"
ROOT = DATA.parents[1]
PAPER = DATA / "paper.yaml"
FAN = {
    "p1": {"p2", "p3", "p4", "p5"},
    "p2": {"p1", "p3"},
    "p3": {"p1", "p2", "p4"},
    "p4": {"p1", "p3", "p5"},
    "p5": {"p1", "p4"},
}


def lacking(package):
    """Why a test must skip, if it must. `scripts/test` installs these, and rosdep cannot."""
    return "" if importlib.util.find_spec(package) else f"no rosdep key: pip install {package}"


def needs(package):
    return pytest.mark.skipif(bool(lacking(package)), reason=lacking(package))


def until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"after {seconds} s, still waiting for {what}"
        time.sleep(0.02)
    return value


def table(path):
    """A result file's columns, without the time."""
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)[:, 1:]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def below(bound, what, values):
    """Check the largest size among `values`, and print it, for `pytest -rP` to show."""
    largest = np.abs(values).max()
    print(f"measured: {what} {largest:.2g}, below {bound:g}")
    assert largest < bound, f"{what}: {largest:g} is not below {bound:g}"


def from_starts(source, count, *overrides):
    results = list(run_seeds(load_scenario(source, overrides), count, lambda _: True))
    assert len({tuple(result.outputs[0]) for result in results}) == count
    return results
