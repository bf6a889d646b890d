"""The time from an event to the safe command, as the driver sees it."""

import signal
import time
from pathlib import Path

from .bench import open_bench
from .tools import NODE, show, started

TRIALS = 10


def measure(folder: Path) -> None:
    with open_bench(folder, 200) as bench, started(*NODE, "guard", bench.scenario, "hub"):
        for event in "SIGKILL", "SIGSTOP", "SIGTERM", "SIGINT", "no measurement":
            delays = []
            for trial in range(TRIALS):
                with started(*NODE, "agent", bench.scenario, "hub") as agent:
                    bench.await_torque()
                    bench.drive(0.2 + 0.005 * trial)
                    start = time.perf_counter()
                    if event.startswith("SIG"):
                        agent.send_signal(getattr(signal, event))
                    bench.drive(1, measure=event.startswith("SIG"))
                    last_torque = max([start, *(at for at, _, value in bench.commands if value)])
                    safe = [at for at, _, _ in bench.commands if at > last_torque]
                    delays.append(min(safe, default=float("inf")) - start)
                    agent.send_signal(signal.SIGCONT)
            show(f"{event}, the worst of {TRIALS} (ms)", 1000 * max(delays), most=250)
