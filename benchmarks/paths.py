"""Servos in step beside one trajectory broadcast to all, and two arms across a slow serial line."""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from .tools import from_tests, show

SEEDS = 20
MOST = {"none": 0.005, "15% loss": 0.02, "dies": 0.05, "cut off": 0.05}  # and otherwise 0.1
JOINTS = [f"j{number}" for number in range(1, 8)]
RATE = 100  # Hz, of the arms and of streamed setpoints
SECONDS = 12.0
BAUD = 1200
ARMS = """
agree_on: progress
channels: {joints}
graph: {{edges: [[near, far]]}}
bridge:
  baud: {baud}
  ends: [{{port: {0}, agents: [near]}}, {{port: {1}, agents: [far]}}]
defaults:
  rate: {rate}
  speed_limit: 0.5
  hardware: {{interface: position, stand_in: {{initial_state: [0]}}}}
agents: {{near: {{}}, far: {{hardware: {{stand_in: {{lag: 0.08}}}}}}}}
"""


def measure(folder: Path) -> None:
    _beside_a_broadcast()
    _across_a_line(folder)


def _beside_a_broadcast() -> None:
    journeys = from_tests("journeys")
    for shape in journeys.LAGS:
        for mishap in journeys.MISHAPS:
            seeds = range(SEEDS if "loss" in mishap else 1)
            outcomes = [journeys.trial(shape, mishap, seed=seed) for seed in seeds]
            in_trouble = mishap not in ("none", "15% loss")
            apart = max(o.neighbours if in_trouble else o.apart for o in outcomes)
            seconds = max(outcome.seconds for outcome in outcomes)
            peer = journeys.broadcast(shape, mishap)
            label = f"{shape}, {mishap}: {seconds:.2f} s, a broadcast {peer:.3f}, and ours (rad)"
            show(label, apart, most=MOST.get(mishap, 0.1))


def _across_a_line(folder: Path) -> None:
    live = from_tests("live")
    cable = from_tests("cable").Cable(folder, BAUD)
    scenario = folder / "arms.yaml"
    scenario.write_text(ARMS.format(*cable.ports, joints=JOINTS, baud=BAUD, rate=RATE))
    times = np.linspace(0, SECONDS, 121)
    wave = 0.3 * (1 - np.cos(np.pi * times / 3))
    path = folder / "path.csv"
    table = np.column_stack([times, *[wave] * len(JOINTS)])
    np.savetxt(path, table, delimiter=",", header=",".join(["time", *JOINTS]))
    lab = live.Lab(folder)
    domains = {name: live.fresh_domain() for name in ("near", "far")}
    angles = {name: _record(lab.probe(domain), name) for name, domain in domains.items()}
    try:
        for name, domain in domains.items():
            lab.run(scenario, domain=domain, only=name, stand_ins=True, out=folder / f"{name}_end")
        for job in ("enable", scenario, "--wait=60"), ("move", scenario, path):
            before = cable.carried
            ends = [lab.cli(*job, f"--only={n}", domain=domain) for n, domain in domains.items()]
            if sum(end.finish() for end in ends):
                sys.exit("".join(end.text for end in ends))
        carried = (cable.carried - before) / 2
    finally:
        lab.close()
        cable.unplug()
    near, far = map(np.array, angles.values())
    show(
        "furthest apart across the line (rad)",
        np.abs(np.interp(near[:, 0], *far.T) - near[:, 1]).max(),
    )
    under_way = near[near[:, 1] > 0.3, 0]
    show("pace", (SECONDS - 3) / np.ptp(under_way), least=0.95)
    streamed = 4 * len(JOINTS) * RATE * SECONDS
    show(
        f"bytes each way, over those of float32 setpoints at {RATE} Hz",
        carried / streamed,
        most=0.1,
    )


def _record(probe: Any, name: str) -> list[tuple[float, float]]:
    from sensor_msgs.msg import JointState

    rows: list[tuple[float, float]] = []

    def take(message: JointState) -> None:
        rows.append((time.monotonic(), message.position[0]))

    probe.node.create_subscription(JointState, f"/{name}/joint_states", take, 10)
    return rows
