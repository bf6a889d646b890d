"""The three loaded joints of `data/hardware.yaml`, as a `Group`. The first gets the flaws."""

import math

import numpy as np
from helpers import DATA
from machines import Burst, Group, Pendulum

from eso_consensus import load_scenario

RATE = 200
NAMES = "left", "middle", "right"
AT_ONE = "reference.value=1", "agents.right.offset=0", "defaults.hardware.wrap=null"
VERSIONS = {"version 1": ("version=1",), "version 2": ("version=2",)}


class Joints:
    """ÿ = gain·u − weight·sin y − 0.5·ẏ, at 12 bits and 200 Hz, with one sample of delay."""

    def __init__(self, *overrides, starts=(1.0, 1.02, 0.98), gain=22.0, weight=10.0):
        scenario = load_scenario(DATA / "hardware.yaml", [*AT_ONE, *overrides])
        pairs = zip(starts, [gain, 22.0, 22.0], strict=True)
        self.machines = [Pendulum(float(start), gain, weight) for start, gain in pairs]
        self.group = Group(scenario, dict(zip(NAMES, self.machines, strict=True)))
        self.agents = list(self.group.agents.values())
        self.first, self.agent = self.machines[0], self.agents[0]

    def run(self, seconds, readings=lambda i, t, y: [y], until=lambda: False):
        """`readings` gives what joint i's agent gets in one sample, `t` seconds from now."""
        start = self.group.time
        for i, machine in enumerate(self.machines):
            machine.reads = lambda time, y, i=i: Burst(
                readings(i, round((time - start) * RATE) / RATE, y[0])
            )
        took = self.group.run(seconds, until)
        self.path = np.hstack(list(self.group.paths.values()))
        self.speeds = np.hstack(list(self.group.velocities.values()))
        return took

    @property
    def y(self):
        return np.hstack([machine.y for machine in self.machines])

    def settle(self):
        """Version 1 has no anchor, and takes long to lift its load back."""

        def at_rest():
            return np.abs(self.y - 1).max() + max(m.speed for m in self.machines) < 0.03

        self.run(0.5)
        self.run(30, until=at_rest)
        return self

    def until_fault(self, seconds, readings=lambda i, t, y: [y]):
        """The seconds that it took the first joint's agent, or infinity."""
        took = self.run(seconds, readings, lambda: self.agent.fault)
        return took if self.agent.fault else math.inf

    @property
    def motion(self):
        return np.abs(self.path - self.path[0]).max()

    @property
    def faults(self):
        return list(self.group.faults.values())
