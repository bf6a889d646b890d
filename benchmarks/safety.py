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


def _delay(bench: Bench, agent: Popen[bytes], event: str, watch: float) -> float:
    bench.await_torque()
    bench.drive(random.uniform(0.005, 0.05))
    bench.sample()  # the event comes while the agent may still be handling this one
    time.sleep(random.uniform(0, 0.0005))
    start = time.perf_counter()
    if event.startswith("SIG"):
        agent.send_signal(getattr(signal, event))
    bench.drive(watch, measure=event.startswith("SIG"))
    agent.send_signal(signal.SIGCONT)
    last_torque = max([start, *(at for at, _, value in bench.commands if value)])
    safe = [at for at, _, _ in bench.commands if at > last_torque]
    return min(safe, default=math.inf) - start


def _show(event: str, delays: list[float]) -> None:
    show(f"{event}, the worst of {len(delays)} (ms)", 1000 * max(delays), most=250)


def measure(folder: Path) -> None:
    random.seed(0)
    with open_bench(folder, 200) as bench, started(*NODE, "guard", bench.scenario, "hub"):
        command = *NODE, "agent", bench.scenario, "hub"
        for event in "SIGKILL", "SIGTERM", "SIGINT", "no measurement":
            delays = []
            for _ in range(TRIALS):
                with started(*command) as agent:
                    delays.append(_delay(bench, agent, event, 1))
            _show(event, delays)
        with started(*command) as agent:
            _show("SIGSTOP", [_delay(bench, agent, "SIGSTOP", 0.4) for _ in range(FREEZES)])
