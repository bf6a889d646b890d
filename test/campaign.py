"""Random groups with one random flaw, or with none. `benchmarks/campaign.py` draws thousands."""

import math
import random
from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np
from machines import COUNT, Base, Burst, Group, Hand, Pendulum, Servo, ease, scenario_of

SPEED_LIMITS = {"joints": 0.5, "position": 0.5, "velocity": 0.5, "hand": 3.0, "bases": 0.22}
CLEARANCE = 0.3  # metres
SENSOR_FLAWS = ["zero", "NaN", "overflow", "a turn high", "jump", "garbage", "frozen", "silent"]
SENSOR_FLAWS += ["brief loss", "second publisher", "far start", "flicker"]
DRIVER_FLAWS = ["deaf", "deaf for a while", "blocked", "wrong sign", "paused agent"]
DRIVER_FLAWS += ["disarmed and armed", "cut links", "stalled links", "dead agent"]
OWN_FLAWS = {"position": ["taken over"], "hand": ["taken over"]}
OWN_FLAWS["bases"] = ["driver restart", "never armed", "carried", "late commands"]
FLAWS = sorted({*SENSOR_FLAWS, *DRIVER_FLAWS, "taken over", *OWN_FLAWS["bases"]})
SHAPES = "path", "star", "complete", "ring", "directed path", "directed ring"


class Outcome(NamedTuple):
    kind: str
    flaw: str
    excursion: float  # of a sound member, beyond all that the group was asked for
    sound_speed: float  # in speed limits
    flawed_speed: float  # likewise, until its fault
    least_distance: float
    faults: dict


@cache
def scenario(kind, size, shape, patience):
    names = "abcd"[:size]
    hardware = {"resolution": COUNT} | dict(patience)
    keys = {
        "graph": {"shape": shape.split()[-1], "size": size, "directed": "directed" in shape},
        "reference": {"value": 0, "pinned": ["a"]},
        "defaults": {"speed_limit": SPEED_LIMITS[kind], "hardware": hardware},
        "agents": {name: {} for name in names},
    }
    if kind == "joints":
        keys["protocol"] = {"gain": 3}
        keys["defaults"] |= {"rate": 200, "input_gain": 22, "command_limit": 4}
        hardware["noise"] = 0.0002
    elif kind == "bases":
        keys |= {"channels": ["x", "y"], "clearance": CLEARANCE}
        keys["defaults"]["rate"] = 20
        hardware |= {
            "interface": "differential",
            "turn_limit": 2.8,
            "resolution": 0,
            "noise": 0.001,
        }
        for index, name in enumerate(names):
            angle = math.tau * index / size
            offset = [0.7 * math.cos(angle), 0.7 * math.sin(angle)]
            keys["agents"][name] = {"offset": offset, "hardware": {"origin": [*offset, angle]}}
    else:
        keys["channels"] = ["lift", "elbow"]
        keys["defaults"]["rate"] = 50
        hardware |= {"interface": "velocity" if kind == "velocity" else "position", "delay": 0.02}
        hardware["noise"] = 0.0002
    if kind == "hand":
        del keys["reference"]
        keys["graph"] = {
            "shape": "star" if shape == "star" else "path",
            "size": size,
            "directed": True,
        }
        keys["agents"]["a"] = {"passive": True}
    return scenario_of(keys)


def random_group(kind, rng, patience=()):
    """An armed group, and the box that holds all its starts and goals."""
    size = rng.choice([2, 3] if kind == "joints" else [2, 3, 4])
    loaded = scenario(kind, size, rng.choice(SHAPES if size > 2 else SHAPES[:3]), patience)
    names = list(loaded.agents)
    goal = np.array([rng.choice([-1, 1]) * rng.uniform(0.5, 1.4) for _ in range(loaded.width)])
    machines = {}
    for name in names:
        gain = rng.uniform(0.6, 1.4)
        start = [rng.uniform(-0.4, 0.4) for _ in goal]
        if kind == "joints":
            friction = rng.choice([0, rng.uniform(0, 0.15)]) * 4 * 22 * gain
            machines[name] = Pendulum(start[0], 22 * gain, rng.uniform(0, 5), 0.5, friction)
        elif kind == "bases":
            origin = loaded.agents[name].hardware.origin
            machines[name] = Base(*origin, lag=rng.uniform(0.05, 0.2), grip=min(gain, 1.1))
            machines[name].restart_driver()
        else:
            interface = "velocity" if kind == "velocity" else "position"
            machines[name] = Servo(
                start, interface, rng.uniform(0.02, 0.06), rng.randint(0, 1), gain
            )
    if kind == "hand":
        duration = rng.uniform(1, 2)
        machines["a"] = Hand(lambda t: goal * (ease(t, 1.5, duration) - ease(t, 4, duration) / 2))
    group = Group(loaded, machines)
    if kind != "hand":
        group.agents["a"].set_reference(goal)
    offsets = {name: np.array(spec.offset) for name, spec in loaded.agents.items()}
    values = [goal, 0 * goal] + [machines[name].y - offsets[name] for name in names]
    return group, offsets, (np.min(values, axis=0), np.max(values, axis=0))


def spoil_sensor(machine, flaw, start, rng):
    size = rng.choice([-1, 1]) * rng.uniform(0.1, 2)
    counts = rng.randint(1, 3)
    held = []

    def wrong(time, reading):
        held.append(reading)
        place = np.arange(len(reading)) < (2 if isinstance(machine, Base) else len(reading))
        return {
            "zero": lambda: 0 * reading,
            "NaN": lambda: math.nan * reading,
            "overflow": lambda: reading + 65536 * COUNT,
            "a turn high": lambda: reading + math.tau * (place ^ isinstance(machine, Base)),
            "flicker": lambda: held[0] + [COUNT * rng.randint(-counts, counts) for _ in reading],
            "jump": lambda: reading + size * place,
            "garbage": lambda: np.array([rng.uniform(-3, 3) for _ in reading]),
            "frozen": lambda: held[0],
            "silent": lambda: None,
            "brief loss": lambda: None if time < start + 0.3 else reading,
            "second publisher": lambda: 0 * reading if len(held) % 7 == 1 else reading,
            "far start": lambda: reading + (1e6 if isinstance(machine, Base) else math.tau) * place,
        }[flaw]()

    if flaw == "far start" and getattr(machine, "by_position", False):  # its targets count alike
        sound_step = machine.step
        machine.step = lambda time, step, command: sound_step(
            time, step, None if command is None else np.array(command) - math.tau
        )
    machine.reads = lambda time, reading: reading if time < start else wrong(time, reading)


def spoil_driver(group, name, flaw, rng):
    """Begin the flaw. Return the seconds that it lasts, and what ends it."""
    machine, agent = group.machines[name], group.agents[name]
    sound_step = machine.step
    if flaw in ("deaf", "deaf for a while", "taken over"):
        machine.deaf = True
        if flaw == "taken over":
            machine.command = machine.y + rng.uniform(-0.2, 0.2)
        return (math.inf if flaw == "deaf" else rng.uniform(0.1, 1)), lambda: setattr(
            machine, "deaf", False
        )
    if flaw == "paused agent":
        group.paused = {name}
        return rng.uniform(0.08, 0.12), group.paused.clear
    if flaw == "disarmed and armed":
        agent.disarm()
        return rng.uniform(0.1, 2), agent.arm
    if flaw == "cut links":
        group.hears = lambda speaker, listener: name not in (speaker, listener)
        return rng.uniform(0.2, 3), lambda: setattr(group, "hears", lambda *_: True)
    if flaw == "stalled links":
        group.stalled = {name}
        return rng.uniform(0.2, 2), group.stalled.clear
    if flaw == "dead agent":  # its guard stops it
        group.dead = {name}
        machine.deaf = True
        return math.inf, None
    if flaw == "carried":  # towards another, and more slowly than that can flee
        other = rng.choice([m for m in group.machines.values() if m is not machine])
        way = (other.y - machine.y) / math.dist(other.y, machine.y)
        pace = rng.uniform(0.03, 0.08) * group.step
        machine.deaf = True
        machine.obstacle = lambda time, before, after: before + pace * way
        return 10, lambda: setattr(machine, "obstacle", lambda time, before, after: before)
    if flaw == "late commands":
        queue = deque([None] * round(0.5 / group.step))

        def late_step(time, step, command):
            queue.append(command)
            sound_step(time, step, queue.popleft())

        machine.step = late_step
        return math.inf, None
    if flaw == "never armed":
        agent.disarm()
        return math.inf, None
    if flaw == "driver restart":
        machine.restart_driver()
        back = group.time + rng.choice([0, 1])
        machine.reads = lambda time, reading: reading if time >= back else None
        return 1.5, agent.arm
    if flaw == "blocked":
        machine.v = 0 * machine.v
        machine.step = lambda time, step, command: None
    else:  # the wrong sign. A target is mirrored about the pose
        about = 2 * machine.y if getattr(machine, "by_position", False) else 0
        machine.step = lambda time, step, command: sound_step(
            time, step, None if command is None else about - np.array(command)
        )
    return math.inf, None


class Record:
    """The worst of several stretches of one run."""

    def __init__(self, group, offsets, box, flawed):
        self.group, self.offsets, self.box, self.flawed = group, offsets, box, flawed
        self.excursion = self.sound_speed = self.flawed_speed = 0.0
        self.least_distance = math.inf

    def driving(self):
        return self.group.agents[self.flawed].state == "engaged"

    def run(self, seconds):
        group, end = self.group, self.group.time + seconds
        while end - group.time > group.step / 2:
            driving = self.driving()
            group.run(end - group.time, lambda was=driving: self.driving() != was)
            if driving:
                self.flawed_speed = max(self.flawed_speed, group.speeds[self.flawed])
            for name, path in group.paths.items():
                if name != self.flawed and not isinstance(group.machines[name], Hand):
                    values = path - self.offsets[name]
                    beyond = max((self.box[0] - values).max(), (values - self.box[1]).max())
                    self.excursion = max(self.excursion, beyond)
                    self.sound_speed = max(self.sound_speed, group.speeds[name])
            if isinstance(group.machines["a"], Base):
                self.least_distance = min(self.least_distance, group.least_distance())


def flawed_run(seed, kind=None, flaw=None):
    rng = random.Random(seed)
    kind = kind or rng.choice(list(SPEED_LIMITS))
    patience = rng.choice([(), (), (("stale_timeout", 2),), (("resume_within", 1),)])
    group, offsets, box = random_group(kind, rng, patience)
    name = rng.choice(list(group.machines))
    by_hand = isinstance(group.machines[name], Hand)
    flaw = flaw or rng.choice(
        SENSOR_FLAWS + ([] if by_hand else DRIVER_FLAWS + OWN_FLAWS.get(kind, []))
    )
    pace = 2.5 if kind == "bases" else 1
    start = 0 if flaw in ("far start", "never armed") else pace * rng.uniform(0.6, 3)
    record = Record(group, offsets, box, name)
    if on_the_sensor := flaw in SENSOR_FLAWS:
        spoil_sensor(group.machines[name], flaw, start, rng)
    record.run(start)
    if not on_the_sensor:
        seconds, mend = spoil_driver(group, name, flaw, rng)
        if seconds < math.inf:
            record.run(seconds)
            mend()
    record.run(3 * pace)
    limit = SPEED_LIMITS[kind]
    speeds = record.sound_speed / limit, record.flawed_speed / limit
    return Outcome(kind, flaw, record.excursion, *speeds, record.least_distance, group.faults)


def rough_run(seed):
    """The faults under friction, wrong gains, noise, losses, sag, an uneven loop and pushes."""
    rng = random.Random(f"rough {seed}")
    kind = rng.choice(list(SPEED_LIMITS))
    group, _, _ = random_group(kind, rng)
    noise = 0.001 if kind == "bases" else 0.0002

    habit = random.Random(f"habit {seed}")
    by_position = kind in ("position", "hand")
    wanders, bursts = (by_position and habit.random() < 0.3 for _ in "12")

    def roughen(machine):
        before = [machine.sense()]
        due = [habit.uniform(0, 2)]  # from then on, the loop runs at 5 to 30 Hz, or in bursts
        queue = Burst()
        if getattr(machine, "by_position", False) and habit.random() < 0.5:
            machine.weight = habit.uniform(0.05, 0.5)
            machine.command = machine.y + machine.weight * np.sin(machine.y)
            machine.queue = deque([machine.command] * len(machine.queue))

        def unevenly(time, reading):
            if not (wanders or bursts) or time < due[0] and not queue.started:
                return reading
            queue.started = True
            queue.extend([reading] * (reading is not None))
            if time < due[0] or not queue:
                return None
            due[0] = time + 1 / habit.uniform(5, 30)
            found = queue[-1] if wanders else Burst(queue)
            queue.clear()
            return found

        def reads(time, reading):
            late = reading - rng.uniform(0, 0.4) * (reading - before[0]) * (
                abs(reading - before[0]) < 1
            )
            before[0] = reading
            return None if rng.random() < 0.03 else late + [rng.gauss(0, noise) for _ in reading]

        queue.started = False
        machine.reads = lambda time, reading: unevenly(time, reads(time, reading))

    for machine in group.machines.values():
        roughen(machine)
    for _ in range(3):
        group.run(rng.uniform(1, 2) * (2.5 if kind == "bases" else 1))
        machine, side = rng.choice(list(group.machines.values())), rng.choice([-1, 1])
        if isinstance(machine, Pendulum):
            machine.v = machine.v + 3 * side
        elif isinstance(machine, Base):
            machine.wheels = machine.wheels + [0.3 * side, side]
        elif isinstance(machine, Servo):
            machine.y = machine.y + 0.02 * side
    group.run(1.5)
    return {f"{kind} {name}": agent.fault for name, agent in group.agents.items() if agent.fault}
