"""Thousands of random groups with one random flaw each, and a thousand with none."""

import math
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
        fooled = pool.starmap(
            campaign.flawed_run, [(n, "bases", "false correction") for n in range(40)]
        )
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
    show("least distance between two bases (m)", least_distance, least=campaign.TOUCHING)
    touched = sum(outcome.least_distance < campaign.TOUCHING for outcome in fooled)
    show("not caught: bases that touch after a false correction, of 40", touched)
    show(f"runs with a fault, of {ROUGH_RUNS} with no flaw", sum(map(bool, faults)), most=0)
