"""Starting processes, and printing figures against their targets."""

import importlib
import math
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from eso_consensus import load_scenario
from eso_consensus.sim.loop import run_seeds

CLI = sys.executable, "-m", "eso_consensus"
NODE = sys.executable, "-m", "eso_consensus.ros.entry"
PEER = sys.executable, "-m", "benchmarks.peers"
MISSED: list[str] = []


def from_tests(name: str) -> Any:
    """A module of test/, whose machines share no code with the simulator."""
    folder = Path(__file__).parents[1] / "test"
    sys.path += [str(folder), str(folder / "ros")]
    return importlib.import_module(name)


def show(label: str, value: float, least: float | None = None, most: float | None = None) -> None:
    verdict = ""
    if least is not None or most is not None:
        met = (least is None or value >= least) and (most is None or value <= most)
        bound = f"at least {least:g}" if most is None else f"at most {most:g}"
        verdict = f"{bound}: {'met' if met else 'MISSED'}"
        MISSED.extend([label] * (not met))
    print(f"  {label:66} {value:10.4g}  {verdict}", flush=True)


def compare(
    label: str, ours: float, base: float, least: float | None = None, most: float | None = None
) -> None:
    show(f"{label}: {ours:.5g} / {base:.5g}", ours / base, least, most)


def times_to_agree(source: Path, seeds: int, *overrides: str) -> list[float]:
    """Sorted seconds, which are infinite for a run that did not agree."""
    results = run_seeds(load_scenario(source, overrides), seeds, lambda _: True)
    return sorted((r.settling_time or 0.0) if r.converged else math.inf for r in results)


@contextmanager
def started(*command: object, log: Path | None = None) -> Iterator[subprocess.Popen[bytes]]:
    with open(log or "/dev/null", "wb") as file:
        process = subprocess.Popen(list(map(str, command)), stdout=file, stderr=file)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def run_time(log: Path) -> float:
    """The newest time in a monitor's progress lines, or −1 before the first."""
    lines = [line for line in log.read_text().splitlines() if line.startswith("t = ")]
    return float(lines[-1].split()[2]) if lines else -1.0


def until(condition: Callable[[], object], what: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"error: still waiting for {what} after {seconds:g} s")
        time.sleep(0.01)
