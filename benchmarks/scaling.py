"""`simulate` on long graphs: the time to agree, and the cost of whole commands with their files."""

import json
import math
import os
import subprocess
import time
from pathlib import Path

from eso_consensus import load_scenario

from .tools import CLI, compare, show, times_to_agree

BYTES_PER_OUTPUT = 8 + 8 + 4 + 1 + 1  # y, y*, the command and both symbols
HALF = ", ".join(f"agent_{i + 1}" for i in range(50))
FAULTS = {
    "5% loss": "faults.loss=0.05",
    "a period of delay": "faults.delay=0.1",
    "cut in two for 20 s": f"faults.outages=[{{start: 3, duration: 20, agents: [{HALF}]}}]",
}


def _file(folder: Path, shape: str, size: int) -> Path:
    path = folder / f"{shape} of {size}.yaml"
    side = math.isqrt(size)
    keys = f"rows: {side}, columns: {side}" if shape == "grid" else f"size: {size}"
    path.write_text(f"graph: {{shape: {shape}, {keys}}}\ndefaults: {{plant: {{model: pendulum}}}}")
    return path


def _command(path: Path, *flags: str) -> tuple[float, float, float]:
    """Microseconds for each agent and sample, the peak memory in MB, and the time to agree."""
    out = path.with_suffix("")
    command = [*CLI, "simulate", str(path), f"--out={out}", "--overwrite", *flags]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    took = time.perf_counter() - start
    if not (out / "ideal.csv").exists():
        raise SystemExit(f"error: {' '.join(command)} failed")
    summary = json.loads((out / "summary.json").read_text())
    samples = summary["duration"] * sum(s.rate for s in load_scenario(path).agents.values())
    agreed = summary["settling_time"] if summary["converged"] else math.inf
    return 1e6 * took / samples, usage.ru_maxrss / 1024, agreed


def measure(folder: Path) -> None:
    for shape, size, most in ("ring", 30, 30), ("ring", 100, 80), ("grid", 400, 45):
        path = _file(folder, shape, size)
        for symbols in "protocol.max_symbol=10", "protocol.max_symbol=1":
            worst = times_to_agree(path, 20, symbols)[-1]
            show(f"{path.stem}, {symbols}: the worst of 20 (s)", worst, most=most)
    for label, fault in FAULTS.items():
        times = times_to_agree(_file(folder, "ring", 100), 20, fault)
        show(f"ring of 100, {label}: of 20, agreed", sum(map(math.isfinite, times)), least=20)
        show("  the worst (s)", times[-1])
    costs = []
    for shape, size in ("ring", 100), ("ring", 1000), ("grid", 10000):
        cost, memory, agreed = _command(path := _file(folder, shape, size))
        show(f"{path.stem}, time to agree (s)", agreed, most=load_scenario(path).duration)
        show("  cost for each agent and sample (µs)", cost)
        show("  peak memory (MB)", memory, most=1000)
        costs.append(cost)
    compare("cost for each agent and sample, 10,000 / 1,000", costs[2], costs[1], most=1.2)
    path = _file(folder, "ring", 10000)
    short, long = (_command(path, f"--duration={seconds}")[1] for seconds in (20, 200))
    recorded = 1800 * 10000 * BYTES_PER_OUTPUT / 2**20
    compare("180 s more of 10,000, memory added / recorded (MB)", long - short, recorded, most=1.05)
