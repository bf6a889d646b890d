"""Trials of bases among obstacles, for the tests and the benchmarks. They judge by true poses."""

import itertools
from dataclasses import replace

import numpy as np

from eso_consensus import load_scenario
from eso_consensus.scenario.schema import Obstacle
from eso_consensus.sim.loop import run_together

RADIUS = 0.11  # of a base
NAMES = ["ash", "birch", "cedar", "elm", "fir"]
PENTAGON = 0.8 * np.exp(2j * np.pi * np.arange(5) / 5)


def ring(goal, *overrides, heading=None, **hardware):
    """A pentagon of bases that stand on their places about 0, and hear two neighbours each."""
    turning = heading is not None
    agents = {
        name: {
            "offset": [place.real, place.imag, 0][: 2 + turning],
            "hardware": {"origin": [place.real, place.imag, 0]},
        }
        for name, place in zip(NAMES, PENTAGON.tolist(), strict=True)
    }
    keys = {"interface": "differential", "radius": RADIUS, "stand_in": {"lag": 0.2, "slip": 0.15}}
    source = {
        "channels": ["x", "y", "heading"][: 2 + turning],
        "graph": {"edges": [list(pair) for pair in itertools.pairwise([*NAMES, NAMES[0]])]},
        "reference": {"value": [*goal, heading][: 2 + turning], "pinned": ["ash"], "weight": 3},
        "clearance": 0.3,
        "defaults": {"rate": 20, "speed_limit": 0.22, "hardware": keys | hardware},
        "agents": agents,
    }
    return load_scenario(source, overrides)


def posts(seed):
    """Six of 0.1 to 0.25 m in radius, in the pentagon's way, with gaps of at least 0.7 m."""
    rng = np.random.default_rng(seed)
    while True:
        centres = rng.uniform(1.7, 5.3, 6) + 1j * rng.uniform(-1.5, 1.5, 6)
        radii = rng.uniform(0.1, 0.25, 6)
        gaps = np.abs(centres[:, None] - centres) - radii[:, None] - radii + 9 * np.eye(6)
        if gaps.min() >= 0.7:
            return list(zip(centres.real, centres.imag, radii, strict=True))


def cross_rooms(seeds, *overrides, **hardware):
    scenario = ring([7, 0], "duration=150", *overrides, scan_topic="scan", **hardware)
    rooms = [tuple(Obstacle(circle=post) for post in posts(seed)) for seed in seeds]
    return run_together([replace(scenario, obstacles=room) for room in rooms])


def centres(result):
    """As complex numbers, with a column for each robot."""
    table = result.centres.reshape(len(result.centres), len(result.names), -1)
    return table[:, :, 0] + 1j * table[:, :, 1]


def least_gap(result):
    """Between the edges of any two robots, or of a robot and a post."""
    paths = centres(result)
    gaps = [np.abs(a - b).min() - 2 * RADIUS for a, b in itertools.combinations(paths.T, 2)]
    for obstacle in result.scenario.obstacles or ():
        x, y, radius = obstacle.circle
        gaps.append(np.abs(paths - complex(x, y)).min() - radius - RADIUS)
    return min(gaps)


def places(result, row=-1):
    """Each robot's output less its offset. In the right shape, they are all alike."""
    outputs = result.outputs[row].reshape(*result.outputs[row].shape[:-1], 5, -1)
    return outputs[..., 0] + 1j * outputs[..., 1] - PENTAGON


def drifting_journey(metres, seed=0, **hardware):
    """The worst distance between two robots' `places`, once the group has learnt its speed."""
    sets = "reference.velocity=[0.15, 0]", f"duration={40 + metres / 0.15}", f"seed={seed}"
    stand_in = {"lag": 0.2, "slip": 0.15, "drift": 0.03, "pose_interval": 1, "pose_age": 0.3}
    (result,) = run_together([ring([0, 0], *sets, stand_in=stand_in, **hardware)])
    assert not result.faults
    found = places(result, result.time > 40)
    return np.abs(found[:, :, None] - found[:, None]).max()


def quarter_turn(*overrides, **hardware):
    """The result, and the worst errors of a centre and of a heading at its end."""
    scenario = ring([0, 0], "duration=50", *overrides, heading=np.pi / 2, **hardware)
    (result,) = run_together([scenario])
    yaws = result.outputs[-1, 2::3]
    heading_errors = np.abs(np.angle(np.exp(1j * yaws) / 1j))
    return result, np.abs(centres(result)[-1] - 1j * PENTAGON).max(), heading_errors.max()
