"""IP bytes between five hosts at rest, for our streams and for plain floats."""

import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from eso_consensus import load_scenario, simulate
from eso_consensus.scenario.dump import dump_scenario
from eso_consensus.scenario.topology import neighbours

from .network import HOSTS, counters, five_hosts, on, set_rules
from .tools import NODE, PEER, compare, started

SETTLE = 35
WINDOW = 30
# DDS puts user data on odd ports, and discovery on even ones.
COUNT = "udp dport & 1 == 1 counter", "udp dport & 1 == 0 counter"
GRAPH = neighbours(load_scenario("five_pendulums"), 1.0)

Commands = list[tuple[object, ...]]


def _agents(folder: Path, name: str) -> tuple[Commands, float]:
    scenario = load_scenario(name, ["timing=real_time", "duration=30"])
    (path := folder / f"{name}.yaml").write_text(dump_scenario(scenario))
    commands: Commands = [
        (*on(h), *NODE, role, path, h) for h in HOSTS for role in ("agent", "plant")
    ]
    return commands, simulate(scenario).spread


def _talkers(kind: str, period: float) -> Commands:
    return [(*on(host), *PEER, "talker", kind, period, host, *GRAPH[host]) for host in HOSTS]


def _spread_with_floats(period: float) -> float:
    sets = f"protocol.period={period}", "protocol.quantized=false", "duration=30"
    return simulate(load_scenario("five_pendulums", sets)).spread


def _capture(commands: Commands) -> np.ndarray:
    """Per second: data packets, data bytes and discovery bytes, over all links."""
    with five_hosts(), ExitStack() as stack:
        for command in commands:
            stack.enter_context(started(*command))
        time.sleep(SETTLE)
        for host in HOSTS:
            set_rules(host, *COUNT)
        time.sleep(WINDOW)
        counts = [
            (data["packets"], data["bytes"], rest["bytes"]) for data, rest in map(counters, HOSTS)
        ]
    return np.sum(counts, axis=0) / WINDOW


def measure(folder: Path) -> None:
    one_bit = simulate(load_scenario("five_pendulums_one_bit", ["duration=30"])).spread
    designs = {
        "one bit at every step, 66.7 Hz": (_talkers("Int8", 0.015), one_bit),
        "adaptive, with silence": _agents(folder, "five_pendulums_adaptive"),
        "one bit, with silence": _agents(folder, "five_pendulums_one_bit"),
        "Float64 at 20 Hz": (_talkers("Float64", 0.05), _spread_with_floats(0.05)),
        "Float64 at 10 Hz": (_talkers("Float64", 0.1), _spread_with_floats(0.1)),
    }
    print(f"  {'all 14 links':32} packets/s   data B/s   discovery B/s   simulated spread")
    sizes = []
    for label, (commands, spread) in designs.items():
        packets, data, rest = _capture(commands)
        print(f"  {label:32} {packets:9.1f} {data:10.0f} {rest:15.0f} {spread:18.2g}", flush=True)
        sizes.append(data)
    compare("data bytes per second, adaptive / every step", sizes[1], sizes[0], 0.01, 0.15)
