"""Thousands of random groups with one random flaw each, and a thousand with none."""

import math
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

from .tools import from_tests, show

FLAWED_RUNS = 2000
ROUGH_RUNS = 1000


def measure(folder: Path) -> None:
    campaign = from_tests("campaign")
    with Pool() as pool:
        outcomes = pool.map(campaign.flawed_run, range(FLAWED_RUNS), chunksize=20)
        faults = pool.map(campaign.rough_run, range(ROUGH_RUNS), chunksize=20)
    print("  flaw, runs, worst excursion, top speed of the sound and of the flawed, least distance")
    for flaw in campaign.FLAWS:
        runs = [outcome for outcome in outcomes if outcome.flaw == flaw]
        excursion = max(run.excursion for run in runs)
        sound = max(run.sound_speed for run in runs)
        flawed = max(run.flawed_speed for run in runs)
        distance = min(run.least_distance for run in runs)
        nearest = f"{distance:.2f}" if distance < math.inf else ""
        print(
            f"  | {flaw} | {len(runs)} | {excursion:.2f} | {sound:.2f} | {flawed:.1f} | {nearest} |"
        )
    top_speed = max(outcome.sound_speed for outcome in outcomes)
    show("top speed of a sound member, in speed limits", top_speed, most=2)
    least_distance = min(outcome.least_distance for outcome in outcomes)
    show("least distance between two bases (m)", least_distance, least=0.9 * campaign.CLEARANCE)
    joints = [run for run in outcomes if run.kind in ("joints", "position", "velocity")]
    commanded = [run for run in joints if run.flaw != "taken over"]  # which is another's command
    speeds = [run.flawed_speed * campaign.SPEED_LIMITS[run.kind] for run in commanded]
    show("top speed of a flawed joint (rad/s)", max(speeds), most=2)
    too_fast = [(run.kind, run.flaw) for run, v in zip(commanded, speeds, strict=True) if v > 2]
    show(f"runs above 2 rad/s, of {len(speeds)}: {dict(Counter(too_fast))}", len(too_fast))
    show(f"runs with a fault, of {ROUGH_RUNS} with no flaw", sum(map(bool, faults)), most=0)
