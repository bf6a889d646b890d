"""`simulate` on rings, as whole commands with all their files."""

import os
import subprocess
import time
from pathlib import Path

from .tools import CLI, compare, show

BYTES_PER_OUTPUT = 8 + 8 + 4 + 1 + 1  # y, y*, the command and both symbols


def _run(folder: Path, size: int, duration: int) -> tuple[float, float]:
    """Seconds, and the peak memory in MB."""
    path, out = folder / "ring.yaml", folder / f"{size}-{duration}"
    path.write_text(
        f"graph: {{shape: ring, size: {size}}}\ndefaults: {{plant: {{model: pendulum}}}}"
    )
    command = [*CLI, "simulate", str(path), f"--duration={duration}", f"--out={out}"]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    if not (out / "ideal.csv").exists():
        raise SystemExit(f"error: {' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure(folder: Path) -> None:
    peaks = {}
    for duration in 20, 200:  # the second is what these rings derive
        small, middle, large = (_run(folder, size, duration) for size in (100, 1000, 10000))
        compare(f"{duration} s run, 1,000 / 100 agents (s)", middle[0], small[0], most=5)
        compare(f"{duration} s run, 10,000 / 1,000 agents (s)", large[0], middle[0], most=12)
        show(f"{duration} s run, peak memory at 10,000 (MB)", large[1], most=1000)
        peaks[duration] = large[1]
    recorded = 1800 * 10000 * BYTES_PER_OUTPUT / 2**20
    compare("180 s more, memory added / recorded (MB)", peaks[200] - peaks[20], recorded, most=1.05)
