"""A hundred random directed graphs."""

from pathlib import Path

import numpy as np

from eso_consensus import load_scenario, simulate

from .tools import show

COUNT = 100


def random_digraph(seed: int) -> str:
    """Up to 20 agents, with a spanning tree and more edges. Every other one has a long cycle."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 21))
    edges = {(int(rng.integers(max(0, i - rng.choice([1, 3, 20])), i)), i) for i in range(1, size)}
    for _ in range(rng.integers(size)):
        a, b = rng.choice(size, 2, replace=False).tolist()
        edges.add((a, b))
    if seed % 2:
        edges |= {(i, (i + 1) % size) for i in range(size)}
    return "{directed: true, edges: [" + ", ".join(f"[a{a}, a{b}]" for a, b in sorted(edges)) + "]}"


def measure(folder: Path) -> None:
    path = folder / "directed.yaml"
    passed = 0
    slowest = 0.0
    for seed in range(COUNT):
        path.write_text(
            f"seed: {seed}\ngraph: {random_digraph(seed)}\ndefaults: {{plant: {{model: pendulum}}}}"
        )
        result = simulate(load_scenario(path))
        passed = passed + bool(result.converged)
        slowest = max(slowest, result.settling_time or np.inf)
    show(f"directed graphs of pendulums that agree, of {COUNT}", passed, least=COUNT)
    show("the longest that it took (s)", slowest)
