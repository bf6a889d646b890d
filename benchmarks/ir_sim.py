"""Four bases with lidars cross random rooms of IR-SIM, which judges their collisions itself.

It is an independent simulator: pip install ir-sim.
"""

import json
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np

from eso_consensus import load_scenario, make_agent

from .tools import from_tests, show

ROOMS = 20
STEP = 0.05  # seconds
SCAN_EVERY = 4  # steps
LONGEST = 200.0  # seconds
RADIUS = 0.11
START = 2 + 5j  # of the formation's middle, in IR-SIM's world
PLACES = dict(zip("abcd", 0.7 * 1j ** np.arange(4), strict=True))
GOAL = START + 7
RANGE = 3.5


def measure(folder: Path) -> None:
    with Pool() as pool:
        runs = pool.starmap(cross, [(folder, seed) for seed in range(ROOMS)], chunksize=1)
    collided, seconds = np.array(runs).T
    show(f"rooms with a collision, of {ROOMS}", collided.sum(), most=0)
    show("rooms in which they arrived", np.isfinite(seconds).sum(), least=ROOMS)
    show("median seconds", np.median(seconds))


def _world(seed: int) -> dict[str, Any]:
    lidar = {"name": "lidar2d", "range_min": 0.0, "range_max": RANGE, "angle_range": 6.23}
    lidar |= {"number": 120, "noise": True, "std": 0.01, "angle_std": 0.0}
    robots = [
        {
            "kinematics": {"name": "diff"},
            "shape": {"name": "circle", "radius": RADIUS},
            "state": [(START + place).real, (START + place).imag, 0.0],
            "goal": [0.0, 0.0, 0.0],
            "vel_min": [-0.3, -3.0],
            "vel_max": [0.3, 3.0],
            "sensors": [lidar],
        }
        for place in PLACES.values()
    ]
    posts = [
        {
            "shape": {"name": "circle", "radius": radius},
            "state": [START.real + x, START.imag + y, 0],
        }
        for x, y, radius in from_tests("rooms").posts(seed)
    ]
    world = {"width": 12, "height": 10, "step_time": STEP, "collision_mode": "stop"}
    return {"world": world, "robot": robots, "obstacle": posts}


def cross(folder: Path, seed: int) -> tuple[bool, float]:
    """Whether any collided, and when all were within 0.15 m of their places."""
    import irsim

    file = folder / f"room_{seed}.yaml"
    file.write_text(json.dumps(_world(seed)))
    world = irsim.make(
        str(file), display=False, disable_all_plot=True, log_level="ERROR", seed=seed
    )
    hardware = {"interface": "differential", "scan_topic": "scan", "radius": RADIUS}
    scenario = load_scenario(
        {
            "channels": ["x", "y"],
            "graph": {"shape": "ring", "size": len(PLACES)},
            "reference": {"value": [GOAL.real, GOAL.imag], "pinned": ["a"], "weight": 3},
            "defaults": {"rate": 1 / STEP, "speed_limit": 0.22, "hardware": hardware},
            "agents": {name: {"offset": [z.real, z.imag]} for name, z in PLACES.items()},
        }
    )
    agents = {name: make_agent(scenario, name) for name in PLACES}
    robots = dict(zip(PLACES, world.robot_list, strict=True))
    for agent in agents.values():
        agent.arm()
    for sample in range(round(LONGEST / STEP)):
        for name, agent in agents.items():
            values = agent.measure(robots[name].state[:3, 0])
            for listener in (other for other in agents.values() if name in other.links()):
                for value in values:
                    listener.receive(name, value)
            if sample % SCAN_EVERY == 0:
                agent.avoid(_points(robots[name].get_lidar_scan()))
        commands = [np.reshape(agent.command() or [0, 0], (2, 1)) for agent in agents.values()]
        world.step(commands, list(range(len(commands))))
        if any(robot.collision for robot in robots.values()):
            return True, np.inf
        misses = [complex(*robots[n].state[:2, 0]) - GOAL - place for n, place in PLACES.items()]
        if np.abs(misses).max() < 0.15:
            return False, sample * STEP
    return False, np.inf


def _points(scan: dict[str, Any]) -> Any:
    ranges = np.asarray(scan["ranges"])
    bearings = np.linspace(scan["angle_min"], scan["angle_max"], len(ranges))
    hits = (ranges * np.exp(1j * bearings))[ranges < RANGE - 0.1]
    return np.column_stack([hits.real, hits.imag])
