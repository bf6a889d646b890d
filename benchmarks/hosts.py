"""Five hosts, each with one agent and its plant, under 10% packet loss and then a partition."""

import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from .network import HOSTS, address, counters, five_hosts, on, set_rules
from .tools import CLI, run_time, show, started, until

LOSS = "counter", "numgen random mod 100 < 10 counter drop"
PARTS = HOSTS[:3], HOSTS[3:]
PERIOD = 0.05
# A push during the partition, more than the motor can cancel, so that the parts come apart.
KICK = "agents.p5.plant.kicks=[{time: 60, change: [0, 5, 0]}]", "agents.p5.command_limit=40"


def measure(folder: Path) -> None:
    flags = "--timing=real_time", "--duration=600", *(f"--set={key}" for key in KICK)
    with five_hosts(), ExitStack() as stack:
        runs = []
        for host in HOSTS:
            set_rules(host, *LOSS)
            command = *on(host), *CLI, "run", "five_pendulums", *flags, f"--only={host}"
            log = folder / f"{host}.log"
            runs.append(stack.enter_context(started(*command, f"--out={folder / host}", log=log)))
        until(lambda: run_time(folder / "p5.log") >= 45, "45 s of loss")
        arrived, dropped = np.sum([[c["packets"] for c in counters(h)] for h in HOSTS], axis=0)
        for part, others in PARTS, PARTS[::-1]:
            for host in part:
                set_rules(host, f"ip saddr {{ {', '.join(map(address, others))} }} drop", *LOSS)
        time.sleep(30)
        for host in HOSTS:
            set_rules(host, *LOSS)
        time.sleep(60)
        for run in runs:
            run.terminate()
    tables = [
        np.loadtxt(folder / h / "outputs.csv", delimiter=",", skiprows=1)[:, 1] for h in HOSTS
    ]
    rows = min(map(len, tables))
    outputs = np.array([table[-rows:] for table in tables]).T  # aligned at the common stop
    times = 60 - PERIOD * np.arange(rows)[::-1]  # 0 is the partition's end
    spreads = np.ptp(outputs, axis=1)
    show(f"dropped, of {arrived} packets (%)", 100 * dropped / arrived)
    show(
        "spread in the 10 s before the partition (rad)",
        spreads[abs(times + 36) < 5].max(),
        most=0.05,
    )
    show("spread as the partition ends (rad)", spreads[times < 0][-1], least=0.1)
    show("time from its end to 0.05 rad (s)", times[~(spreads <= 0.05)][-1])
    show("spread in the last 10 s (rad)", spreads[times > 50].max(), most=0.05)
