"""How far a row of four joints goes on when it loses its last, and whether losses latch a hold."""

from multiprocessing import Pool
from pathlib import Path

from .tools import from_tests, show

RUNS = 200
PHASES = 0.0, 0.02, 0.04, 0.06, 0.08  # seconds into a period


def measure(folder: Path) -> None:
    lifts = from_tests("lifts")
    for mishap, most in ("fault", 0.1), ("death", 0.25), ("cut link", 0.25):
        for kind in lifts.KINDS:
            travel = max(lifts.travel_after(mishap, kind, phase) for phase in PHASES)
            show(f"travel after a {mishap}, by {kind} (rad)", travel, most=most)
    with Pool() as pool:
        holds = pool.map(lifts.holds_under_loss, range(RUNS))
    show(
        f"runs that hold, of {RUNS} with a fifth of the messages lost",
        sum(map(bool, holds)),
        most=0,
    )
