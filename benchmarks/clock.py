"""Who hears the demo's /clock on a network where every host has ROS 2's default, SUBNET."""

from contextlib import ExitStack
from pathlib import Path

from .network import five_hosts, on
from .tools import CLI, PEER, show, started, until


def measure(folder: Path) -> None:
    logs = {host: folder / f"{host}.log" for host in ("p1", "p2")}

    def heard(host: str, topic: str) -> int:
        return logs[host].read_text().split().count(topic)

    with five_hosts(), ExitStack() as stack:
        for host, log in logs.items():
            stack.enter_context(started(*on(host), *PEER, "listener", log=log))
        stack.enter_context(started(*on("p1"), *PEER, "talker", "Int8", 0.1, "control"))
        until(lambda: heard("p2", "control"), "the second host to hear a plain node")
        for label, flags in ("the demo", ()), ("with --only", ("--only=p1,p2,p3,p4,p5",)):
            out = f"--out={folder / label}"
            before = heard("p1", "/clock")
            with started(*on("p1"), *CLI, "run", "five_pendulums", out, *flags) as run:
                show(f"{label}: exit status", run.wait(120), most=0)
            here = heard("p1", "/clock") - before
            show("  /clock messages at a second terminal", here, least=None if flags else 100)
            show("  at a second host", heard("p2", "/clock"), most=0)
