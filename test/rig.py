"""Three loaded joints round `make_agent`, with flaws. It shares no code with the simulator."""

import math
from collections import deque

import numpy as np
from helpers import DATA

from eso_consensus import load_scenario, make_agent

COUNT, RATE = 2 * math.pi / 4096, 200
NAMES = "left", "middle", "right"
AT_ONE = "reference.value=1", "agents.right.offset=0", "defaults.hardware.wrap=null"
VERSIONS = {"version 1": ("version=1",), "version 2": ("version=2",)}


class Joints:
    """ÿ = gain·u − weight·sin y − 0.5·ẏ, at 12 bits and 200 Hz, with one sample of delay."""

    def __init__(self, *overrides, starts=(1.0, 1.02, 0.98), gain=22.0, weight=10.0):
        scenario = load_scenario(DATA / "hardware.yaml", [*AT_ONE, *overrides])
        self.agents = [make_agent(scenario, name) for name in NAMES]
        self.agent = self.agents[0]
        self.y, self.v, self.gains = list(starts), [0.0] * 3, [gain, 22.0, 22.0]
        self.commands, self.time = [deque([0.0], 2) for _ in NAMES], 0.0
        self.path, self.speeds, self.weight = [], [], weight
        for agent in self.agents:
            agent.arm()

    def run(self, seconds, readings=lambda i, t, y: [y], until=lambda: False):
        """`readings` gives what joint i's agent gets in one sample, `t` seconds from now."""
        self.path, self.speeds, start = [], [], self.time
        for sample in range(round(seconds * RATE)):
            for i, agent in enumerate(self.agents):
                got = readings(i, sample / RATE, round(self.y[i] / COUNT) * COUNT)
                for reading in got:
                    self._broadcast(i, agent.measure(reading, 1 / RATE / len(got)))
                    command = agent.command()
                self.commands[i].append(command)
                push = self.gains[i] * self.commands[i][0] - self.weight * math.sin(self.y[i])
                change = (push - 0.5 * self.v[i]) / RATE
                self.y[i] += (self.v[i] + change / 2) / RATE
                self.v[i] += change
            self.time += 1 / RATE
            self.path.append([*self.y])
            self.speeds.append([*self.v])
            if until():
                break
        return self.time - start

    def settle(self):
        """Version 1 has no anchor, and takes long to lift its load back."""
        self.run(0.5)
        self.run(
            30, until=lambda: np.abs(np.subtract(self.y, 1)).max() + np.abs(self.v).max() < 0.03
        )
        return self

    def _broadcast(self, i, values):
        for other in self.agents if values else ():
            for value in values if NAMES[i] in other.links() else ():
                other.receive(NAMES[i], value)

    def until_fault(self, seconds, readings=lambda i, t, y: [y]):
        """The seconds that it took the first joint's agent, or infinity."""
        took = self.run(seconds, readings, lambda: self.agent.fault)
        return took if self.agent.fault else math.inf

    @property
    def motion(self):
        return np.abs(np.subtract(self.path, self.path[0])).max()

    @property
    def faults(self):
        return [agent.fault_kind for agent in self.agents if agent.fault]
