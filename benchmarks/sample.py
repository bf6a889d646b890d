"""One sample of a hardware agent through the Python interface, against the first release."""

import importlib
import io
import math
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from types import ModuleType

import numpy as np

import eso_consensus

from .tools import compare

FIRST_RELEASE = "6739771"
STEP = 0.005
BLOCK = 60  # samples. The releases take turns this often, as the host's speed varies
BLOCKS = 200
GROUP = """
graph: {edges: [[a, b], [b, c]]}
reference: {value: 0, pinned: [a]}
defaults: {rate: 200, input_gain: 22, command_limit: 4, hardware: {resolution: 0.001534}}
"""
# The first release reads them all, but has no anchor, ramp, workspace or integral term to run.
CASES = {
    "the same law": "version: 1\nprotocol: {gain: 4}",
    "with the anchor and the ramp": "protocol: {gain: 4}",
    "with those, position limits and the integral term": "agents: {a: &limits {hardware: "
    "{position_limits: [-3, 3]}}, b: *limits, c: *limits}",
}


class Joints:
    """Three loaded joints that follow a sine, under one release's agents."""

    def __init__(self, release: ModuleType, path: Path) -> None:
        scenario = release.load_scenario(path)
        self.agents = {name: release.make_agent(scenario, name) for name in scenario.agents}
        self._listeners = {
            name: [agent for agent in self.agents.values() if name in agent.links()]
            for name in self.agents
        }
        self._angles = dict.fromkeys(self.agents, 0.0)
        self._speeds = dict.fromkeys(self.agents, 0.0)
        self._time = 0.0
        for agent in self.agents.values():
            agent.arm()

    def time_block(self) -> float:
        """The mean µs of one agent's `measure` and `command`, with its neighbours' `receive`."""
        self.agents["a"].set_reference(math.sin(self._time))
        self._time += BLOCK * STEP
        start = time.thread_time()
        for _ in range(BLOCK):
            for name, agent in self.agents.items():
                for value in agent.measure(self._angles[name]):
                    for listener in self._listeners[name]:
                        listener.receive(name, value)
                load = 10 * math.sin(self._angles[name])
                self._speeds[name] += STEP * (26 * agent.command() - load)
                self._angles[name] += STEP * self._speeds[name]
        return 1e6 * (time.thread_time() - start) / BLOCK / len(self.agents)


def first_release(folder: Path) -> ModuleType:
    """That commit's package, from this clone's history, under another name."""
    command = "git", "archive", "--prefix=first_release/", f"{FIRST_RELEASE}:eso_consensus"
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
    sys.path.append(str(folder))
    return importlib.import_module("first_release")


def measure(folder: Path) -> None:
    releases = eso_consensus, first_release(folder)
    path = folder / "scenario.yaml"
    for case, keys in CASES.items():
        path.write_text(GROUP + keys)
        groups = [Joints(release, path) for release in releases]
        times = [[group.time_block() for group in groups] for _ in range(BLOCKS)]
        if any(agent.state != "engaged" for group in groups for agent in group.agents.values()):
            raise SystemExit("error: an agent is not engaged, so its samples cost too little")
        today, first = np.median(times, axis=0)
        compare(f"µs, today / {FIRST_RELEASE}, {case}", today, first, most=4)
