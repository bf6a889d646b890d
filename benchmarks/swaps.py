"""Bases on a circle change sides, beside a plain barrier function that knows every true pose.

The baseline is one quadratic programme for the whole group. It takes the velocities of the
lookahead points that are nearest to going straight for the goals, such that for each pair

    h = |p_i − p_j|² − d²,    h' ≥ −γ·h

It has no links, no observer and no ramps. Both sides drive the same simulated bases.
"""

import itertools
import math
from pathlib import Path

import numpy as np
from scipy.optimize import nnls

from eso_consensus import Scenario, load_scenario
from eso_consensus.robots.group import safety_distance
from eso_consensus.robots.kinds import simulator_of
from eso_consensus.sim.loop import run_together

from .tools import show

SEEDS = 10
DURATION = 90.0  # seconds
SPEED = 0.22
LOOKAHEAD = 0.1
GAMMA = 1.5  # per second, as ours


def _swap(count: int, seed: int, **hardware: float) -> Scenario:
    """Each base starts within 0.1 m of the point opposite its goal, and faces the middle."""
    rng = np.random.default_rng([count, seed])
    agents = {}
    for index, angle in enumerate(2 * np.pi * np.arange(count) / count):
        goal = 1.5 * np.array([np.cos(angle), np.sin(angle)])
        origin = [*(rng.uniform(-0.07, 0.07, 2) - goal).tolist(), float(angle)]
        agents[f"base_{index}"] = {"offset": goal.tolist(), "hardware": {"origin": origin}}
    keys = {"interface": "differential", "stand_in": {"lag": 0.2, "slip": 0.15}, **hardware}
    return load_scenario(
        {
            "channels": ["x", "y"],
            "graph": {"edges": [list(pair) for pair in itertools.combinations(agents, 2)]},
            "reference": {"value": [0, 0], "pinned": list(agents), "weight": 3},
            "clearance": 0.3,
            "duration": DURATION,
            "defaults": {"rate": 20, "speed_limit": SPEED, "hardware": keys},
            "agents": agents,
        }
    )


def _safe_velocities(points: np.ndarray, wanted: np.ndarray, distance: float) -> np.ndarray:
    """By Lawson and Hanson's least-distance programming."""
    first, second = np.triu_indices(len(points), 1)
    gaps = points[first] - points[second]
    rows = np.zeros((len(gaps), *points.shape))
    rows[range(len(gaps)), first] = 2 * gaps
    rows[range(len(gaps)), second] = -2 * gaps
    rows = rows.reshape(len(gaps), -1)
    least = -GAMMA * ((gaps**2).sum(axis=1) - distance**2) - rows @ wanted.ravel()
    matrix = np.vstack([rows.T, least])
    target = np.eye(len(matrix))[-1]
    residual = matrix @ nnls(matrix, target, maxiter=1000)[0] - target
    return wanted - (residual[:-1] / residual[-1]).reshape(wanted.shape)


def _within_speed(velocities: np.ndarray) -> np.ndarray:
    return velocities / np.maximum(1, np.linalg.norm(velocities, axis=1, keepdims=True) / SPEED)


def _baseline(scenario: Scenario) -> tuple[float, float]:
    """The time until all are within the tolerance, and the least distance between centres."""
    names = list(scenario.agents)
    bases = simulator_of([(scenario, name) for name in names])
    goals = np.array([scenario.agents[name].offset for name in names])
    distance = safety_distance(scenario, *names[:2])
    least = np.inf
    while (time := bases.samples * bases.step) < DURATION:
        points = bases.outputs.reshape(-1, 2)
        centres = bases.centres.reshape(-1, 2)
        least = min(least, *itertools.starmap(math.dist, itertools.combinations(centres, 2)))
        if np.abs(goals - points).max() < scenario.tolerance:
            return time, least
        safe = _within_speed(_safe_velocities(points, _within_speed(goals - points), distance))
        twists = (safe @ [1, 1j]) / ((points - centres) @ [1, 1j]) * LOOKAHEAD
        bases.advance(np.column_stack([twists.real, twists.imag / LOOKAHEAD]).ravel())
    return np.inf, least


def _ours(scenarios: list[Scenario]) -> list[tuple[float, float]]:
    runs = run_together(scenarios)
    return [(run.settling_time or np.inf, run.least_distance or 0.0) for run in runs]


def measure(folder: Path) -> None:
    print(f"  bases, method, swaps done of {SEEDS}, median seconds, least distance (m)")
    nearest = np.inf
    for count in 2, 5, 8:
        scenarios = [_swap(count, seed) for seed in range(SEEDS)]
        agile = [_swap(count, seed, turn_acceleration_limit=np.inf) for seed in range(SEEDS)]
        outcomes = {
            "ours": _ours(scenarios),
            "ours, with no ramp on turns": _ours(agile),
            "central barrier": list(map(_baseline, scenarios)),
        }
        for method, found in outcomes.items():
            times, distances = np.array(found).T
            done = np.isfinite(times).sum()
            print(
                f"  | {count} | {method} | {done} | {np.median(times):.1f} | {min(distances):.2f} |"
            )
        nearest = min(nearest, *(distance for _, distance in outcomes["ours"]))
    show("our least distance (m)", nearest, least=0.3)
