"""Whole groups over ROS 2 on one host, against the wall clock."""

import json
import time
from pathlib import Path

import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.time import Time

from eso_consensus.ros.messages.diagnostics import TOPIC, Status
from eso_consensus.ros.runtime.context import ros_context

from .tools import CLI, compare, run_time, show, started, until

RING = "graph: {{shape: ring, size: {}}}\n{}\n"
TWELVE = RING.format(12, "defaults: {plant: {model: pendulum}}\ntolerance: 0.02")
FIFTY = RING.format(50, "defaults: {rate: 20, plant: {model: chain, order: 1}}\ntiming: real_time")


def _least_rate(summary: Path) -> float:
    """Samples per second of the slowest agent, by the diagnostics, until `summary` is there."""
    seen: dict[str, list[tuple[float, int]]] = {}

    def note(message: DiagnosticArray) -> None:
        stamp = Time.from_msg(message.header.stamp).nanoseconds / 1e9
        for status in message.status:
            count = Status.read(status).counts["samples"]
            seen.setdefault(status.name, []).append((stamp, count))

    def heard_enough(node: Node) -> bool:
        rclpy.spin_once(node, timeout_sec=0)
        return summary.exists()

    with ros_context([], real_time=True):
        node = rclpy.create_node("stopwatch")
        node.create_subscription(DiagnosticArray, TOPIC, note, 1000)
        until(lambda: heard_enough(node), "the end", 900)
        node.destroy_node()
    return min((last[1] - first[1]) / (last[0] - first[0]) for first, *_, last in seen.values())


def _run(label: str, scenario: object, duration: float, out: Path, rate: float = 0) -> None:
    log = out.with_suffix(".log")
    start = time.monotonic()
    flags = "--speed=0", f"--duration={duration}", f"--out={out}"
    with started(*CLI, "run", scenario, *flags, log=log) as run:
        until(lambda: run_time(log) > 0, "the start", 200)
        began = time.monotonic()
        offset = run_time(log)
        launcher = psutil.Process(run.pid)
        family = [launcher, *launcher.children()]
        busy = -sum(sum(process.cpu_times()[:2]) for process in family)
        least = _least_rate(out / "summary.json") if rate else 0.0
        until((out / "summary.json").exists, "the end", 900)
        took = time.monotonic() - began
        busy += sum(sum(process.cpu_times()[:2]) for process in family)
        memory = sum(process.memory_info().rss for process in family) / 2**20
    summary = json.loads((out / "summary.json").read_text())
    show(f"{label}, in {len(family) - 1} processes: start-up (s)", began - start, most=15)
    if rate:
        compare("  the slowest agent's rate / the wanted (Hz)", least, rate, least=0.98)
    else:
        compare("  simulated / wall time (s)", duration - offset, took, least=1)
    show("  cores in use", busy / took)
    show("  resident memory, with the launcher's (MB)", memory, most=1000)
    show("  time to agree (s)", summary["settling_time"] or float("inf"), most=0.75 * duration)
    show("  spread", summary["spread"], most=summary["tolerance"])


def measure(folder: Path) -> None:
    _run("five pendulums", "five_pendulums", 40, folder / "five")
    for label, text, duration, rate in ("twelve", TWELVE, 40, 0), ("fifty", FIFTY, 80, 20):
        (path := folder / f"{label}.yaml").write_text(text)
        _run(f"a ring of {label}", path, duration, folder / label, rate)
