"""Whole groups over ROS 2 in unpaced lockstep, against the wall clock."""

import json
import time
from pathlib import Path

from .tools import CLI, compare, run_time, show, started, until

RING = "graph: {shape: ring, size: 12}\ndefaults: {plant: {model: pendulum}}\ntolerance: 0.02\n"


def _run(label: str, scenario: object, duration: float, out: Path, least: float | None) -> None:
    log, start = out.with_suffix(".log"), time.monotonic()
    flags = "--speed=0", f"--duration={duration}", f"--out={out}"
    with started(*CLI, "run", scenario, *flags, log=log):
        until(lambda: run_time(log) > 0, "the start", 200)
        began, offset = time.monotonic(), run_time(log)
        until((out / "summary.json").exists, "the end", 900)
        took = time.monotonic() - began
    show(f"{label}, start-up (s)", began - start)
    compare(f"{label}, simulated / wall time (s)", duration - offset, took, least=least)
    spread = json.loads((out / "summary.json").read_text())["spread"]
    show(f"{label}, spread (rad)", spread, most=0.02)


def measure(folder: Path) -> None:
    _run("five pendulums", "five_pendulums", 40, folder / "five", 1)
    (folder / "ring.yaml").write_text(RING)
    _run("a ring of twelve", folder / "ring.yaml", 40, folder / "twelve", None)
