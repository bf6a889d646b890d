"""One hardware agent with four neighbours, against a bare node on the stock executor."""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

from .bench import Bench, open_bench
from .tools import NODE, PEER, compare, show, started

IDLE = sys.executable, "-m", "benchmarks.idle_agent"


def _trial(bench: Bench, node: tuple[str, ...] | None, seconds: float) -> dict[str, float]:
    """Of an agent that is started by the command `node`, or else of the bare node."""
    commands: list[tuple[object, ...]] = [(*PEER, "bare")]
    if node:
        commands = [
            (*node, "agent", bench.scenario, "hub"),
            (*NODE, "guard", bench.scenario, "hub"),
        ]
    with ExitStack() as stack:
        running = [stack.enter_context(started(*command)) for command in commands]
        processes = [psutil.Process(process.pid) for process in running]
        bench.await_torque()
        bench.drive(4)
        before = [sum(process.cpu_times()[:2]) for process in processes]
        bench.drive(seconds)
        used = [sum(p.cpu_times()[:2]) - cpu for p, cpu in zip(processes, before, strict=True)]
        latencies = [latency for _, latency, value in bench.commands if value]
        return {
            "cpu": 1e6 * used[0] / len(latencies),
            "guard": 100 * used[-1] / seconds,
            "median": 1e6 * float(np.median(latencies)),
            "p99": 1e6 * float(np.percentile(latencies, 99)),
            "answers": len(latencies),
            "memory": processes[0].memory_info().rss / 2**20,
        }


def _medians(bench: Bench, *nodes: tuple[str, ...] | None) -> list[dict[str, float]]:
    """Each node's figures, over five rounds of 10 s in turn."""
    rounds = [[_trial(bench, node, 10) for node in nodes] for _ in range(5)]
    return [
        {key: float(np.median([trial[key] for trial in trials])) for key in trials[0]}
        for trials in zip(*rounds, strict=True)
    ]


def measure(folder: Path) -> None:
    with open_bench(folder, 200) as bench:
        agent, idle, bare = _medians(bench, NODE, IDLE, None)
    compare("200 Hz, CPU per sample (µs), agent / bare", agent["cpu"], bare["cpu"], most=0.7)
    compare("200 Hz, the same without its arithmetic", idle["cpu"], bare["cpu"])
    compare("200 Hz, median latency (µs)", agent["median"], bare["median"], most=1.25)
    compare("200 Hz, 99th percentile (µs)", agent["p99"], bare["p99"])
    show("the guard's own process, % of a core", agent["guard"])
    with open_bench(folder, 1000) as bench:
        agent, bare = (_trial(bench, node, 60) for node in (NODE, None))
    compare("1 kHz for 60 s, samples answered", agent["answers"], bare["answers"], least=0.99)
    compare("resident memory (MB)", agent["memory"], bare["memory"], most=1.3)
    with open_bench(folder, 1000, joints=7) as bench:
        agent, bare = _medians(bench, NODE, None)
    show("7 joints at 1 kHz, share of samples answered", agent["answers"] / 10_000, least=0.99)
    compare("7 joints at 1 kHz, CPU per sample (µs)", agent["cpu"], bare["cpu"], most=1.25)
