"""Ten minutes of the MuJoCo example, in which nothing is wrong and so no fault may latch."""

import json
import subprocess
import sys
from pathlib import Path

from .tools import CLI, run_time, show, started, until

EXAMPLES = Path(__file__).parents[1] / "examples"


def measure(folder: Path) -> None:
    log = folder / "log"
    scenario = str(EXAMPLES / "mujoco_five.yaml")
    command = *CLI, "run", scenario, "--duration=605", f"--out={folder}"
    with started(sys.executable, EXAMPLES / "mujoco_driver.py"), started(*command, log=log) as run:
        until(lambda: run_time(log) > 0, "the start")
        subprocess.run([*CLI, "enable", scenario], check=True, capture_output=True)
        run.wait(700)
    summary = json.loads((folder / "summary.json").read_text())
    for name, fault in summary["faults"].items():
        print(f"  {name} at {fault['time']:.0f} s: {fault['cause']}")
    show("faults", len(summary["faults"]), most=0)
    show("spread (rad)", summary["spread"], most=0.03)
