"""Robots for tests and benchmarks, and the one closed loop round `make_agent` that runs them.

They share no code with the simulator. Each has a true state, a sensor and a driver that keeps its
last command. A test spoils the sensor by replacing `reads`, and the driver by setting `deaf`.
"""

import json
import math
import tempfile
from collections import deque

import numpy as np

from eso_consensus import load_scenario, make_agent
from eso_consensus.robots.kinds import make_guard

COUNT = math.tau / 4096


def scenario_of(keys):
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        file.write(json.dumps(keys).replace("Infinity", ".inf"))
        file.flush()
        return load_scenario(file.name)


def ease(time, start, duration):
    """From 0 to 1 with the least jerk."""
    x = min(1, max(0, (time - start) / duration))
    return x**3 * (10 - 15 * x + 6 * x * x)


class Burst(list):
    """Several readings that come within one sample."""


class Machine:
    deaf = False

    def reads(self, time, reading):
        """What the agent gets. None is no message, and a `Burst` is several."""
        return reading

    def sense(self):
        return np.round(self.y / COUNT) * COUNT

    @property
    def speed(self):
        return np.abs(self.v).max()


class Pendulum(Machine):
    """ÿ = gain·u − weight·sin y − damping·ẏ − dry friction, with one sample of delay."""

    def __init__(self, y=0.0, gain=22.0, weight=10.0, damping=0.5, friction=0.0):
        self.y, self.v = np.array([y]), np.zeros(1)
        self.gain, self.weight, self.damping, self.friction = gain, weight, damping, friction
        self.commands = deque([0.0], 2)

    def step(self, time, step, command):
        if self.deaf:
            command = 0.0
        self.commands.append(self.commands[-1] if command is None else np.ravel(command)[0])
        y, v = self.y[0], self.v[0]
        push = self.gain * self.commands[0] - self.weight * math.sin(y) - self.damping * v
        free = v + push * step
        after = math.copysign(max(0.0, abs(free) - self.friction * step), free)
        self.y, self.v = np.array([y + (v + after) / 2 * step]), np.array([after])


class Servo(Machine):
    """It follows a target, or a speed, with a lag. `stops` bounds its true motion."""

    def __init__(self, y, interface="position", lag=0.04, delay=0, gain=1.0, sag=0.0):
        self.y = np.array(y, float)
        self.v = np.zeros(len(self.y))
        self.by_position, self.lag, self.gain, self.sag = interface == "position", lag, gain, sag
        self.command = self.y + sag if self.by_position else self.v
        self.queue = deque([self.command] * delay)
        self.weight = 0.0  # by which it sags when it is level
        self.stops = -math.inf, math.inf
        self.largest_step = 0.0  # of a new target from the last

    def step(self, time, step, command):
        if command is not None and not self.deaf:
            self.largest_step = max(self.largest_step, np.abs(command - self.command).max())
            self.command = np.array(command, float, ndmin=1)
        self.queue.append(self.command)
        acting, share = self.queue.popleft(), -math.expm1(-step / self.lag)
        if self.by_position:
            speed = (acting - self.sag - self.weight * np.sin(self.y) - self.y) * share / step
        else:
            speed = self.v + (self.gain * acting - self.v) * share
        after = np.clip(self.y + speed * step, *self.stops)
        self.y, self.v = after, (after - self.y) / step


class Hand(Machine):
    def __init__(self, path):
        self.path = path
        self.y = np.array(path(0.0), float)
        self.v = 0 * self.y

    def step(self, time, step, command):
        assert command is None
        after = np.array(self.path(time + step), float)
        self.y, self.v = after, (after - self.y) / step


class Base(Machine):
    """A differential base. `y` is its true centre, and its odometry counts from `origin`."""

    def __init__(self, x, y, yaw=0.0, lag=0.15, grip=0.9):
        self.y, self.yaw, self.v = np.array([x, y], float), yaw, np.zeros(2)
        self.origin = 0.0, 0.0, 0.0
        self.lag, self.grip = lag, grip
        self.command, self.wheels = np.zeros(2), np.zeros(2)
        self.obstacle = lambda time, before, after: after

    def sense(self):
        x, y, yaw = self.origin
        own = complex(self.y[0] - x, self.y[1] - y) * complex(math.cos(yaw), -math.sin(yaw))
        return np.array([own.real, own.imag, math.remainder(self.yaw - yaw, math.tau)])

    def restart_driver(self):
        self.origin = *self.y, self.yaw
        self.command = np.zeros(2)

    def step(self, time, step, command):
        if self.deaf:
            self.command = np.zeros(2)
        elif command is not None:
            self.command = np.array(command)
        self.wheels += (self.grip * self.command - self.wheels) * -math.expm1(-step / self.lag)
        forward, turn = self.wheels
        after = self.y + step * forward * np.array([math.cos(self.yaw), math.sin(self.yaw)])
        after = self.obstacle(time, self.y, after)
        self.y, self.v, self.yaw = after, (after - self.y) / step, self.yaw + step * turn

    @property
    def speed(self):
        return math.hypot(*self.v)


class Quadrotor(Machine):
    """It must tilt to gain speed. Its flight stack holds it in place until the first command."""

    def __init__(self, y, yaw=2.0, in_body_frame=True):
        self.y, self.v, self.yaw = np.array(y, float), np.zeros(3), yaw
        self.in_body_frame = in_body_frame
        self.acceleration, self.wind = np.zeros(3), np.zeros(3)
        self.command = None

    def sense(self):
        return np.array([*self.y, self.yaw])

    def step(self, time, step, command):
        self.command = command or self.command
        wanted = np.zeros(3)
        if self.command and not self.deaf:
            level = complex(*self.command[:2]) * np.exp(1j * self.yaw * self.in_body_frame)
            wanted = 0.9 * np.array([level.real, level.imag, self.command[2]]) + self.wind
        self.acceleration += 10 * step * (3 * (wanted - self.v) - self.acceleration)
        self.v = self.v + step * self.acceleration
        self.y = self.y + step * self.v

    @property
    def speed(self):
        return np.linalg.norm(self.v)


class Group:
    """Agents with their machines and any guards, at one rate, and wired as the nodes are.

    `paths`, `velocities`, `speeds`, `commands` and `log` are of the last run.
    """

    def __init__(self, keys, machines, armed=True, guarded=False):
        self.scenario = keys if hasattr(keys, "agents") else scenario_of(keys)
        self.machines = machines
        self.agents = {name: make_agent(self.scenario, name, guarded) for name in machines}
        self.guards = {name: make_guard(self.scenario, name) for name in machines if guarded}
        self.step = 1 / next(iter(self.scenario.agents.values())).rate
        self.time = 0.0
        self.paused = set()  # agents whose samples wait in a queue
        self.skips = False  # whether they then take only its oldest and newest, as a node does
        self.dead = set()  # agents that get no samples, and send nothing
        self.stalled = set()  # agents whose links queue all that they carry, in both directions
        self._in_flight = []
        self.guards_run = self.drivers_listen = True
        self.hears = lambda speaker, listener: True
        self.sent = dict.fromkeys(machines, 0)
        self._samples = 0
        self._queues = {name: [] for name in machines}
        self._stamps = dict.fromkeys(machines, -self.step)
        self._listeners = {
            n: [o for o, a in self.agents.items() if n in a.links()] for n in machines
        }
        for agent in self.agents.values() if armed else ():
            agent.arm()

    def run(self, seconds, until=lambda: False):
        """Return the seconds that it ran for."""
        start = self.time
        paths, velocities, speeds, self.commands = ({n: [] for n in self.machines} for _ in "1234")
        self.log = []  # of each command that was sent: the robot, "agent" or "guard", and itself
        for _ in range(round(seconds / self.step)):
            self._samples += 1
            for name in self.machines:
                self.commands[name].append(self._serve(name))
            for name, machine in self.machines.items():
                machine.step(self.time, self.step, self.commands[name][-1])
                paths[name].append(machine.y)
                velocities[name].append(machine.v)
                speeds[name].append(machine.speed)
            self.time += self.step
            if until():
                break
        self.paths = {name: np.array(path) for name, path in paths.items()}
        self.velocities = {name: np.array(found) for name, found in velocities.items()}
        self.speeds = {name: max(found, default=0.0) for name, found in speeds.items()}
        return self.time - start

    def _serve(self, name):
        """The last command that reaches the driver in this sample, if any."""
        machine = self.machines[name]
        reading = machine.reads(self.time, machine.sense())
        readings = reading if isinstance(reading, Burst) else [] if reading is None else [reading]
        commands = [("agent", command) for command in self._agent_node(name, readings)]
        if self.guards and self.guards_run:
            commands.append(("guard", self._guard_node(name, readings)))
        sent = [(name, sender, command) for sender, command in commands if command is not None]
        self.log += sent
        return sent[-1][2] if sent else None

    def _agent_node(self, name, readings):
        """Each sample gets a command, and so does a silence."""
        agent, queue = self.agents[name], self._queues[name]
        if name in self.dead:
            return
        last = queue[-1][0] if queue else self._stamps[name]
        spacing = (self.time - last) / max(1, len(readings))
        for later, reading in zip(range(len(readings))[::-1], readings, strict=True):
            queue.append((self.time - spacing * later, reading))
        if name in self.paused:
            return
        if not queue:
            agent.watch(self.time)
            yield None if agent.state == "engaged" else agent.command()
        if self.skips:
            del queue[1:-1]
        while queue:
            stamp, reading = queue.pop(0)
            values = agent.measure(reading, stamp - self._stamps[name], self.time)
            self._stamps[name] = stamp
            self._tell(name, values)
            yield agent.command()
        self._tell(name, agent.notices())
        if self.guards and self._is_due(0.04):
            self.guards[name].learn(agent.heartbeat(self.time))
            self.guards[name].beat(self.time)

    def _tell(self, name, values):
        self.sent[name] += len(values)
        for other in self._listeners[name] if values else ():
            if self.hears(name, other):
                self._in_flight.append((name, other, values))
        messages, self._in_flight = self._in_flight, []
        for speaker, listener, told in messages:
            if self.stalled & {speaker, listener}:
                self._in_flight.append((speaker, listener, told))
                continue
            for value in told:
                self.agents[listener].receive(speaker, value)

    def _guard_node(self, name, readings):
        guard = self.guards[name]
        for reading in readings:
            guard.sample(self.time, np.ravel(reading).tolist())
        if not self._is_due(0.02):
            return None
        if guard.acknowledges(self.time, self.drivers_listen):
            self.agents[name].vouch(self.time)
        return guard.command(self.time)

    def _is_due(self, interval):
        return self._samples % max(1, round(interval / self.step)) == 0

    @property
    def faults(self):
        return {name: agent.fault_kind for name, agent in self.agents.items() if agent.fault}

    def motion(self, name):
        return np.abs(self.paths[name] - self.paths[name][0]).max()

    def least_distance(self):
        paths = list(self.paths.values())
        gaps = (a - b for i, a in enumerate(paths) for b in paths[:i])
        return min(np.linalg.norm(gap, axis=1).min() for gap in gaps)


def leader_and_followers(path, count=1, rate=50, leader=None, protocol=None, servo=None, **arm):
    """A hand, and a chain of servos with 40 ms of lag that start where it does."""
    names = ["lead", "arm", "second", "third"][: count + 1]
    hand = Hand(path)
    agents = {"lead": {"passive": True, "hardware": leader or {}}}
    agents |= {name: {"speed_limit": 3, **arm} for name in names[1:]}
    keys = {
        "channels": ["lift", "grip"],
        "graph": {"directed": True, "edges": list(zip(names, names[1:], strict=False))},
        "protocol": protocol or {},
        "defaults": {"rate": rate, "hardware": {"interface": "position", "resolution": COUNT}},
        "agents": agents,
    }
    servos = {name: Servo(hand.y, **servo or {}) for name in names[1:]}
    return Group(keys, {"lead": hand, **servos})


def pendulums(first, goal, rate=200, speed_limit=0.5, version=2, **hardware):
    """`first`, which knows the reference, and a sound neighbour."""
    keys = {
        "version": version,
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": goal, "pinned": ["a"]},
        "protocol": {"gain": 4},
        "defaults": {
            "rate": rate,
            "input_gain": 22,
            "command_limit": 4,
            "speed_limit": speed_limit,
            "hardware": {"resolution": COUNT, **hardware},
        },
    }
    return Group(keys, {"a": first, "b": Pendulum(first.y[0], gain=26, weight=5)})


def arms(interface, goal, rate=125, servo=None, **hardware):
    keys = {
        "channels": ["lift", "elbow"],
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": goal, "pinned": ["a"]},
        "defaults": {
            "rate": rate,
            "speed_limit": 0.5,
            "hardware": {"interface": interface, "resolution": COUNT, **hardware},
        },
    }
    return Group(keys, {name: Servo([0.3, -0.2], interface, **servo or {}) for name in "ab"})


WEDGE = {"a": [0, 0], "b": [-0.8, 0.6], "c": [-0.8, -0.6]}


def wedge(goal, velocity=None, **hardware):
    """Three bases that stand in their formation, and whose odometry starts at zero."""
    reference = {"value": goal, "pinned": ["a"], **({"velocity": velocity} if velocity else {})}
    bases = {name: Base(x - 0.1, y) for name, (x, y) in WEDGE.items()}
    agents = {}
    for name, base in bases.items():
        base.restart_driver()
        agents[name] = {"offset": WEDGE[name], "hardware": {"origin": base.origin}}
    keys = {
        "channels": ["x", "y"],
        "graph": {"edges": [["a", "b"], ["a", "c"], ["b", "c"]]},
        "reference": reference,
        "clearance": 0.3,
        "defaults": {
            "rate": 20,
            "speed_limit": 0.22,
            "hardware": {"interface": "differential", "turn_limit": 2.8, **hardware},
        },
        "agents": agents,
    }
    return Group(keys, bases)


def flock(goal, **hardware):
    """Two multirotors that hover in their formation."""
    keys = {
        "channels": ["x", "y", "z"],
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": goal, "pinned": ["a"]},
        "clearance": 0.4,
        "defaults": {
            "rate": 25,
            "speed_limit": 0.5,
            "hardware": {"interface": "multirotor", **hardware},
        },
        "agents": {"a": {}, "b": {"offset": [0, 2, 0]}},
    }
    return Group(keys, {"a": Quadrotor([0, 0, 1]), "b": Quadrotor([0, 2, 1])})


def under_way(kind, **hardware):
    """A group whose member a moves at its speed limit."""
    if kind == "base":
        group = wedge([9, 0], **hardware)
    elif kind == "multirotor":
        group = flock([9, 0, 1], **hardware)
    elif kind == "effort":
        group = pendulums(Pendulum(0.0, gain=28, weight=3), 4, **hardware)
    else:
        group = arms(kind, [4, 4], servo={"lag": 0.02, "gain": 1.2}, **hardware)
    group.run({"base": 3, "multirotor": 4}.get(kind, 1.5))
    return group


def crossing_times(path, reach, step):
    """When a path first passes a tenth, a half and nine tenths of its reach."""
    times = step * np.arange(len(path))
    return np.interp([0.1 * reach, 0.5 * reach, 0.9 * reach], np.maximum.accumulate(path), times)


def plain_copy(hand, samples, step):
    servo, path = Servo(hand(0)), []
    for sample in range(samples):
        servo.step(0, step, np.round(np.array(hand(sample * step)) / COUNT) * COUNT)
        path.append(servo.y[0])
    return np.array(path)
