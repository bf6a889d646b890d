"""The memory of a monitor's record, over ten simulated hours of five agents."""

import math
from pathlib import Path

import psutil

from eso_consensus import load_scenario

from .tools import compare, from_tests, show

HOURS = 10


def measure(folder: Path) -> None:
    sets = "timing=real_time", "duration=.inf", "defaults.rate=10"
    recorded = from_tests("recorded").Recorded(
        load_scenario("five_pendulums_adaptive", sets), folder
    )
    megabytes = []
    for sample in range(HOURS * 36_000):
        now = sample / 10
        for track in recorded.tracks.values():
            track.hear_reading([math.sin(now)], now)
        recorded.update(now + 1e-3 * bool(sample))
        if sample % 100 == 0:
            recorded.flush()
        if sample % 36_000 == 35_999:
            megabytes.append(psutil.Process().memory_info().rss / 1e6)
    compare("resident memory after ten hours / one (MB)", megabytes[-1], megabytes[0], most=1.01)
    show("on the disk (MB an hour)", sum(p.stat().st_size for p in folder.iterdir()) / 1e6 / HOURS)
