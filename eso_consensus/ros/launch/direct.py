"""The launcher that needs no `launch`: it starts a plan's processes and stops them cleanly."""

import os
import signal
import subprocess
import sys
import time

from ...stop import StopFlag
from .plan import Process

GRACE = 8.0  # seconds for a node to stop
LEAD_GRACE = 120.0  # it writes the results first


def run_processes(processes: list[Process], environment: dict[str, str], stop: StopFlag) -> int:
    """Return the leading process's exit status, or 1 if a vital process died."""
    children: dict[Process, subprocess.Popen[bytes]] = {}
    command = [sys.executable, "-m", "eso_consensus.ros.entry", f"--parent={os.getpid()}"]
    failed = False
    try:
        for process in processes:
            # In its own session a child gets no Ctrl-C, which would interrupt Python's start-up.
            children[process] = subprocess.Popen(
                [*command, *process.arguments],
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )
        living = dict(children)
        over = False
        while not (stop or over):
            time.sleep(0.05)
            for process in [p for p, child in living.items() if child.poll() is not None]:
                status = living.pop(process).returncode
                over = over or process.ends_the_run(status)
                if not (process.leads and status in (0, 1, 2)):
                    process.note_death(status)
                    print(f"error: {process.obituary(status)}", file=sys.stderr, flush=True)
                    failed = failed or process.vital
    finally:
        _stop_all(children)
    lead = next(child for process, child in children.items() if process.leads)
    return int(failed or lead.returncode != 0)


def _stop_all(children: dict[Process, subprocess.Popen[bytes]]) -> None:
    for child in children.values():
        child.terminate()
        child.send_signal(signal.SIGCONT)
    start = time.monotonic()
    for process, child in reversed(children.items()):
        grace = LEAD_GRACE if process.leads else GRACE
        try:
            child.wait(max(0.0, start + grace - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
