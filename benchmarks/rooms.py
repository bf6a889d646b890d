"""Bases among posts, from random starts, with drifting odometry, and through a turn."""

import itertools
from multiprocessing import Pool
from pathlib import Path

import numpy as np

from eso_consensus import load_scenario
from eso_consensus.sim.loop import run_seeds

from .tools import from_tests, show

BATCH = 25  # runs side by side


def _crossings(first: int) -> list[tuple[float, float]]:
    """The time, which is infinite unless they arrived, and the least gap."""
    rooms = from_tests("rooms")
    return [
        (np.inf if run.faults else run.settling_time or np.inf, rooms.least_gap(run))
        for run in rooms.cross_rooms(range(first, first + BATCH))
    ]


def _pentagons(first: int, reverse: bool) -> list[tuple[float, float]]:
    sets = ["duration=100", f"seed={first}", f"defaults.hardware.reverse={reverse}"]
    return [
        (np.inf if run.faults else run.settling_time or np.inf, run.least_distance or 0.0)
        for run in run_seeds(load_scenario("formation", sets), BATCH, lambda _: True)
    ]


def _report(what: str, batches: list[list[tuple[float, float]]], count: int, least: float) -> None:
    times, distances = np.array(list(itertools.chain(*batches))).T
    show(f"{what}, of {len(times)}", np.isfinite(times).sum(), least=count)
    show("  the median time (s)", float(np.median(times)))
    show("  the longest (s)", times[np.isfinite(times)].max())
    show("  the least gap or distance (m)", distances.min(), least=least)


def measure(folder: Path) -> None:
    rooms = from_tests("rooms")
    with Pool() as pool:
        _report("rooms crossed within 150 s", pool.map(_crossings, range(0, 100, BATCH)), 95, 1e-3)
        for what, reverse, runs, count in ("", True, 200, 200), (", forwards only", False, 100, 95):
            batches = pool.starmap(_pentagons, [(n, reverse) for n in range(0, runs, BATCH)])
            _report(f"pentagons formed within 100 s{what}", batches, count, 0.3)
    errors = [rooms.drifting_journey(50, seed, pose_topic="pose") for seed in range(3)]
    show("error of the shape over 50 m with drift, worst of 3 (m)", max(errors), most=0.06)
    show("the same on odometry alone (m)", rooms.drifting_journey(50))
    result, distance, angle = rooms.quarter_turn()
    show("after a quarter turn, the worst error of a centre (m)", distance, most=0.03)
    show("and of a heading (rad)", angle, most=0.1)
    show("the time that it took (s)", result.settling_time or np.inf)
