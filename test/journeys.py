"""Servos that follow one path in step. `benchmarks/paths.py` uses them too."""

import random
from typing import NamedTuple

import numpy as np
from machines import Group, Pendulum, Servo, ease

DURATION = 5.0
TIMES = np.linspace(0, DURATION, 101)
REACH = np.array([ease(time, 0, DURATION) for time in TIMES])  # 1 rad
LAGS = {"triangle": (0.03, 0.06, 0.1), "row": (0.02, 0.1, 0.04, 0.07)}
MISHAPS = "none", "15% loss", "slowed", "jams", "held for a moment", "dies", "cut off"


class Outcome(NamedTuple):
    apart: float  # the furthest that any two were
    neighbours: float  # the same, of those that share an edge
    seconds: float  # until all knew of their arrival, or infinite
    faults: dict


def servos(shape="triangle", kind="position", **keys):
    """Engaged, and at rest at 0."""
    lags = dict(zip("abcd", LAGS[shape], strict=False))
    defaults = {"rate": 100, "speed_limit": 0.5, "hardware": {"interface": kind}}
    machines = {name: Servo([0.0], kind, lag) for name, lag in lags.items()}
    if kind == "effort":
        defaults |= {"rate": 200, "input_gain": 22, "command_limit": 4}
        defaults["hardware"]["resolution"] = 0.0015
        machines = {name: Pendulum(0.0, 15 + 150 * lag, weight=5) for name, lag in lags.items()}
    graph = {"shape": "complete" if shape == "triangle" else "path", "size": len(lags)}
    agents = {name: {} for name in lags}
    group = Group(
        {"agree_on": "progress", "graph": graph, "defaults": defaults, "agents": agents, **keys},
        machines,
    )
    group.run(1)
    return group


def follow(group, times=TIMES, positions=REACH):
    for agent in group.agents.values():
        agent.follow(times, positions)


def all_arrived(group):
    return all(agent.arrived for agent in group.agents.values())


def spoil(machine, mishap, clock):
    """From 2 s after `clock`, at nearly the top speed."""
    sound = machine.step
    end = {"slowed": 3.5, "held for a moment": 3.0}.get(mishap, np.inf)
    fastest = 0.1 if mishap == "slowed" else 0.0

    def step(time, step, command):
        before = machine.y
        sound(time, step, command)
        if 2 <= time - clock < end:
            machine.v = np.clip(machine.v, -fastest, fastest)
            machine.y = before + step * machine.v

    machine.step = step


def trial(shape, mishap, kind="position", seed=0):
    group = servos(shape, kind)
    rng = random.Random(seed)
    follow(group)
    if mishap == "15% loss":
        group.hears = lambda *_: rng.random() > 0.15
    if mishap in ("slowed", "jams", "held for a moment"):
        spoil(group.machines["b"], mishap, group.time)
    seconds = group.run(2.5)
    first = group.paths
    if mishap == "dies":
        group.dead = {"b"}
    if mishap == "cut off":
        group.hears = lambda *pair: "b" not in pair
    seconds += group.run(6, until=lambda: all_arrived(group))
    paths = {name: np.append(first[name], group.paths[name]) for name in first}
    edges = group.scenario.graph.edges
    return Outcome(
        apart=np.ptp(list(paths.values()), axis=0).max(),
        neighbours=max(np.abs(paths[edge.a] - paths[edge.b]).max() for edge in edges),
        seconds=seconds if all_arrived(group) else np.inf,
        faults=group.faults,
    )


def broadcast(shape, mishap):
    """How far apart the same servos get, if each plays the trajectory by its own clock."""
    machines = [Servo([0.0], "position", lag) for lag in LAGS[shape]]
    if mishap in ("slowed", "jams", "held for a moment"):
        spoil(machines[1], mishap, 0.0)
    apart = 0.0
    for time in np.arange(0, DURATION + 1, 0.01):
        for index, machine in enumerate(machines):
            is_dead = mishap == "dies" and index == 1 and time >= 2.5
            machine.step(time, 0.01, None if is_dead else [np.interp(time, TIMES, REACH)])
        apart = max(apart, np.ptp([machine.y[0] for machine in machines]))
    return apart
