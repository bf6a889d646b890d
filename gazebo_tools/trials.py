"""Steps that the tests and the benchmark share: waiting, pausing, resetting and judging."""

import cmath
import json
import math
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .simulation import WORLDS, Simulation

PATIENCE = 120.0  # seconds without the condition, and without the simulator's time moving on


class Trial:
    """A running simulation whose agents write to a log."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self._log = simulation.out / "agents.log"
        with self._log.open("w") as log:
            self.agents = simulation.start_agents(log)

    @property
    def log(self) -> str:
        return self._log.read_text(encoding="utf-8")

    @property
    def spread(self) -> float:
        """The agents' own, from their newest line of progress. NaN is not yet known."""
        found = re.findall(r" s   spread +(\S+) ", self.log)
        return float(found[-1]) if found else math.nan

    @property
    def complaints(self) -> list[str]:
        """The warnings and the errors of the agents."""
        return re.findall(r"\[(?:WARN|ERROR)\] \S+ (\[\w+\.agent\].*)", self.log)

    @property
    def summary(self) -> dict[str, Any]:
        """The agents' own, once the simulation has ended."""
        return json.loads((self.simulation.out / "agents" / "summary.json").read_text())

    def odometry_errors(self) -> list[float]:
        """How far each base truly is from where its odometry alone puts it. Ask at rest."""
        states = self.simulation.truth().states
        errors = []
        for index, name in enumerate(self.simulation.scenario.agents):
            x, y, yaw = states[0, index]
            by_odometry = complex(x, y) + cmath.exp(1j * yaw) * self.simulation.odometry(name)
            errors.append(abs(by_odometry - complex(*states[-1, index, :2])))
        return errors

    def until(self, condition: Callable[[], object], what: str, seconds: float = 30.0) -> None:
        """Wait for at most `seconds` of simulated time. A fault ends the wait."""
        simulation = self.simulation
        first = last = simulation.time
        moved_at = time.monotonic()
        while not condition():
            simulation.require_alive()
            if simulation.time != last:
                last = simulation.time
                moved_at = time.monotonic()
            stuck = time.monotonic() - moved_at > PATIENCE or self.agents.poll() is not None
            if stuck or ".agent]: fault" in self.log or last - first > seconds:
                raise TimeoutError(f"at t = {last:g} s, still waiting for {what}:\n{self.log}")
            time.sleep(0.1)

    def until_all_say(self, words: str, times: int = 1) -> None:
        lines = [f"[{name}.agent]: {words}" for name in self.simulation.scenario.agents]
        self.until(lambda: min(map(self.log.count, lines)) >= times, f"all to say {words!r}")

    def run_for(self, seconds: float) -> None:
        end = self.simulation.time + seconds
        self.until(lambda: self.simulation.time >= end, f"t = {end:g} s", seconds + 1)

    def set_paused(self, paused: bool) -> None:
        request = f"pause: {str(paused).lower()}"
        self.until(lambda: self.simulation.control(request), "Gazebo to answer")

    def pause_for(self, seconds: float) -> None:
        self.set_paused(True)
        time.sleep(seconds)
        self.set_paused(False)

    def reset(self) -> None:
        before = self.simulation.time
        self.simulation.control("reset: {all: true}")
        self.until(lambda: self.simulation.time < before, "the reset")


@contextmanager
def trial(
    name: str,
    out: Path,
    speed: float,
    overrides: Sequence[str] = (),
    paused: bool = False,
    worlds: Path = WORLDS,
    environment: Mapping[str, str] | None = None,
) -> Iterator[Trial]:
    """The shipped scenario of this name, in its world from the folder `worlds`."""
    own = {"GZ_PARTITION": f"trial_{os.getpid()}_{time.monotonic_ns()}", **(environment or {})}
    with Simulation(worlds / f"{name}.sdf", f"gazebo/{name}", out, overrides, own) as simulation:
        simulation.start_world(speed, paused)
        yield Trial(simulation)
