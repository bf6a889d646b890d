"""1,000 seeds by the command, from Python, with a plant of one's own, and with python-control.

It needs `pip install control distributed`.
"""

import importlib
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from eso_consensus import Plant, load_scenario, sweep
from eso_consensus.scenario.read import shipped_scenarios

from .tools import CLI, compare, show

SEEDS = 1000
PEER_SEEDS = 3  # that python-control runs. Its time is scaled up


@dataclass
class OwnPendulum(Plant[float]):
    p: float = 11.0
    q: float = 2.2
    order = 3

    def derivative(self, x: Sequence[float] | np.ndarray, u: float, w: float) -> Sequence[float]:
        return x[1], x[2] - self.p * np.sin(x[0]) - self.q * np.cos(x[0]), u + w - x[2]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def with_python_control(seed: int) -> None:
    """The five pendulums and their continuous observers, integrated from period to period."""
    control = importlib.import_module("control")
    scenario = load_scenario("five_pendulums")
    protocol = scenario.protocol
    spec = scenario.agents["p1"]
    index = {name: i for i, name in enumerate(scenario.agents)}
    laplacian = np.zeros((5, 5))
    for edge in scenario.graph.edges:
        ends = index[edge.a], index[edge.b]
        laplacian[np.ix_(ends, ends)] += [[1, -1], [-1, 1]]
    p, q = 11.0 + np.arange(5), 2.2 + 0.2 * np.arange(5)
    gains = (np.array(spec.observer.gains) / spec.observer.epsilon ** np.arange(1, 5))[:, None]
    bounds = np.array(spec.observer.bounds)[:, None]
    surface = np.array([*spec.surface_gains, 1])

    def rates(now: float, state: np.ndarray, coupling: np.ndarray, _: Any) -> np.ndarray:
        x = state.reshape(7, 5)
        u = coupling - surface @ np.clip(x[3:], -bounds, bounds)[1:]
        observer = gains * (x[0] - x[3]) + [x[4], x[5], x[6] + u, 0 * u]
        gravity = p * np.sin(x[0]) + q * np.cos(x[0])
        return np.r_[x[1], x[2] - gravity, u + np.sin(2 * now) - x[2], observer.ravel()]

    system = control.nlsys(rates, None, states=35, inputs=5)
    state = np.r_[np.random.default_rng(seed).uniform(-4.5, 4.5, 15), np.zeros(20)]
    decoded = np.zeros(5)
    for k in range(int(scenario.periods)):
        times = protocol.period * np.array([k, k + 1])
        inputs = np.tile(-laplacian @ decoded, (2, 1)).T
        state = control.input_output_response(system, times, inputs, state).states[:, -1]
        values = surface @ np.clip(state.reshape(7, 5)[3:], -bounds, bounds)[:3]
        scale = max(protocol.scale.initial * protocol.scale.decay**k, protocol.scale.floor)
        most = protocol.max_symbol
        decoded += scale * np.clip(np.rint((values - decoded) / scale), -most, most)
    show("python-control: the spread at the end of one run", float(np.ptp(state[:5])), most=0.05)


def measure(folder: Path) -> None:
    words = [*CLI, "sweep", "five_pendulums", "--vary=tolerance=0.05", f"--seeds={SEEDS}"]
    words += [f"--out={folder}"]
    command = seconds(lambda: subprocess.run(words, check=True, capture_output=True))
    python = seconds(lambda: sweep("five_pendulums", seeds=SEEDS))
    compare("seconds from Python, and by the command", python, command, most=1.2)
    own = yaml.safe_load(shipped_scenarios()["five_pendulums"].read_text(encoding="utf-8"))
    own["defaults"]["plant"]["model"] = f"{__name__}:OwnPendulum"
    compare("with a plant of one's own", seconds(lambda: sweep(own, seeds=SEEDS)), command, most=3)
    peer = sum(seconds(partial(with_python_control, seed)) for seed in range(PEER_SEEDS))
    compare("with python-control, on one core", peer * SEEDS / PEER_SEEDS, command)

    study = "five_pendulums_adaptive", {"protocol.max_symbol": [1, 4]}, 20
    cluster = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": None}
    with importlib.import_module("distributed").Client(**cluster) as client:
        same = sweep(*study, executor=client.get_executor()) == sweep(*study)
    show("a local Dask cluster gives the same rows", same, least=1)
