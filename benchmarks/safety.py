"""The time from an event to the safe command, as the driver sees it."""

import math
import random
import signal
import time
from pathlib import Path
from subprocess import Popen

from .bench import Bench, open_bench
from .tools import NODE, show, started

TRIALS = 10
FREEZES = 300  # a freeze does harm only at an unlucky moment, so it takes many


def _delay(bench: Bench, agent: Popen[bytes], number: signal.Signals | None, watch: float) -> float:
    """With no signal, the measurements stop."""
    bench.await_torque()
    bench.drive(random.uniform(0.005, 0.05))
    bench.sample()  # the event comes while the agent may still be handling this one
    time.sleep(random.uniform(0, 0.0005))
    start = time.perf_counter()
    if number:
        agent.send_signal(number)
    bench.drive(watch, measure=number is not None)
    agent.send_signal(signal.SIGCONT)
    last_torque = max([start, *(at for at, _, value in bench.commands if value)])
    safe = [at for at, _, _ in bench.commands if at > last_torque]
    return min(safe, default=math.inf) - start


def _trials(
    folder: Path, timeout: float, ends: list[signal.Signals | None], freezes: int, most: float
) -> None:
    def report(number: signal.Signals | None, delays: list[float]) -> None:
        label = f"guard_timeout {timeout:g}, {number.name if number else 'no measurement'}"
        show(f"{label}, the worst of {len(delays)} (ms)", 1000 * max(delays), most=most)

    with (
        open_bench(folder, 200, guard_timeout=timeout) as bench,
        started(*NODE, "guard", bench.scenario, "hub"),
    ):
        command = *NODE, "agent", bench.scenario, "hub"
        for number in ends:
            delays = []
            for _ in range(TRIALS):
                with started(*command) as agent:
                    delays.append(_delay(bench, agent, number, 0.5))
            report(number, delays)
        with started(*command) as agent:
            watch = 1.5 * most / 1000
            report(
                signal.SIGSTOP,
                [_delay(bench, agent, signal.SIGSTOP, watch) for _ in range(freezes)],
            )


def measure(folder: Path) -> None:
    random.seed(0)
    _trials(folder, 0.18, [signal.SIGKILL, signal.SIGTERM, signal.SIGINT, None], FREEZES, 250)
    _trials(folder, 0.05, [signal.SIGKILL], FREEZES // 3, 100)
