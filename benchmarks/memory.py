"""The agents' resident memory over ten minutes of real time."""

import json
from pathlib import Path

import psutil

from .tools import CLI, run_time, show, started, until


def measure(folder: Path) -> None:
    log = folder / "log"
    flags = ("--timing=real_time", "--duration=605", f"--out={folder}")
    with started(*CLI, "run", "five_pendulums", *flags, log=log) as run:
        until(lambda: run_time(log) >= 60, "the first minute")
        agents = [c for c in psutil.Process(run.pid).children() if "agent" in c.cmdline()]
        before = [agent.memory_info().rss for agent in agents]
        until(lambda: run_time(log) >= 600, "the tenth minute", 700)
        growth = [agent.memory_info().rss - rss for agent, rss in zip(agents, before, strict=True)]
        run.wait(60)
    summary = json.loads((folder / "summary.json").read_text())
    show("the largest growth from minute 1 to minute 10 (MB)", max(growth) / 2**20, most=2)
    show("spread (rad)", summary["spread"], most=0.05)
    control = summary["symbols"]["link_control"] / 5 / 605
    show("link control per agent and second, with the start-up", control, most=1.2)
