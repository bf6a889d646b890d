"""A row of four joints that could carry one load. `benchmarks/stopping.py` uses it too."""

import random

from machines import COUNT, Group, Pendulum, Servo

KINDS = "position", "velocity", "effort"
SPEED = 0.3


def row_of_joints(kind="position", goal=9.0, hardware=None, guarded=False, **keys):
    """a knows the goal, and d is the furthest from it."""
    defaults = {"rate": 100, "speed_limit": SPEED}
    defaults["hardware"] = {"interface": kind, "resolution": COUNT, **(hardware or {})}
    machines = {name: Servo([0.0], kind, 0.02 * (i + 1), gain=0.9) for i, name in enumerate("abcd")}
    if kind == "effort":
        defaults |= {"rate": 200, "input_gain": 22, "command_limit": 4}
        machines = {name: Pendulum(0.0, 16 + 4 * i, weight=5) for i, name in enumerate("abcd")}
    keys = {
        "graph": {"shape": "path", "size": 4},
        "reference": {"value": goal, "pinned": ["a"]},
        "defaults": defaults,
        "agents": {name: {} for name in "abcd"},
        **keys,
    }
    return Group(keys, machines, guarded=guarded)


def travel_after(mishap, kind, phase=0.0):
    """The furthest that a sound joint goes on, from full speed. No guard tells of the death."""
    group = row_of_joints(kind, reference={"value": 9.0, "pinned": list("abcd")})
    group.run(2 + phase)
    assert min(machine.speed for machine in group.machines.values()) > 0.9 * SPEED
    if mishap == "fault":
        group.agents["d"].trip("its drive reports an error")
    elif mishap == "death":
        group.dead = {"d"}
    else:
        group.hears = lambda *pair: "d" not in pair
    group.run(2)
    return max(group.motion(name) for name in ("abcd" if mishap == "cut link" else "abc"))


def holds_under_loss(seed, seconds=60):
    """How many agents hold after a move and a rest, with a fifth of the messages lost."""
    rng = random.Random(seed)
    keys = {"rate": 20, "speed_limit": SPEED, "hardware": {"interface": "position"}}
    group = row_of_joints(goal=rng.uniform(0.5, seconds / 10), defaults=keys)
    group.hears = lambda *_: rng.random() > 0.2
    group.run(seconds)
    assert group.machines["d"].y[0] > 0.3 and not group.faults
    return sum(bool(agent.holding) for agent in group.agents.values())
