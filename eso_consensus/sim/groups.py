"""Agents that are alike, with their machines, stepped together as arrays."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..agent import make_pilot
from ..control.estimator import Estimator
from ..control.law import Law
from ..control.saturation import SaturationWatch
from ..control.setup import Heard, Setup
from ..robots.ground.simulator import BaseRig
from ..robots.simulator import Rig
from ..safety.supervisor import Event, Fault

Probe = Callable[[Any, Estimator], None]  # takes the rig


class FullStateGroup:
    """Theorem 1's protocol: the law acts continuously on the plants' true normal form."""

    def __init__(self, rig: Rig, setups: Sequence[Setup]) -> None:
        first = setups[0]
        tunings = [tuning for setup in setups for tuning in setup.tunings]
        self.rig = rig
        self._law = Law(tunings, first.output_scale)
        order = len(tunings[0].surface_gains) + 1
        self._samples = round(first.period / first.step)
        self.watch = SaturationWatch(len(setups), len(first.tunings), order, first.period)
        self._back_at = np.zeros(len(tunings))

    def _up(self) -> np.ndarray:
        return self._back_at <= self.rig.samples

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        """The values to encode, and which are engaged."""
        return self._law.value(self._law.surface(self.rig.normal_form())), self._up()

    def command(self, heard: Heard, saturated: np.ndarray) -> np.ndarray:
        """Take the period's coupling, and return its first commands."""
        self._law.drive(heard.coupling / self._law.scale)
        command = self._feedback(self.rig.normal_form())
        self.watch.record(saturated, np.abs(command) >= self._law.limit, False)
        return command

    def _feedback(self, truth: np.ndarray) -> np.ndarray:
        return np.where(self._up(), self._law.command(truth), 0.0)

    def run_period(self) -> None:
        for _ in range(self._samples):
            self.rig.advance_under(self._feedback)

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        self._back_at[rows] = self.rig.samples + downtime / self.rig.step

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        """An agent's warnings, and its latched fault."""
        return self.watch.warnings(agent), None


class PilotGroup:
    """Theorem 2's protocol, by the pilot that a node runs. All are armed at the start."""

    def __init__(self, rig: Rig | BaseRig, setups: Sequence[Setup], probe: Probe | None) -> None:
        self.rig = rig
        self._pilot = make_pilot(setups)
        self._probe = probe
        self.watch = self._pilot.watch
        self._samples = round(setups[0].period / setups[0].step)
        self._returns: list[tuple[float, np.ndarray]] = []  # the sample, and the rows that are dead
        self._pilot.fire(Event.ARM)
        self._pilot.time = -rig.step
        self._observe()

    def _observe(self) -> None:
        rig = self.rig
        pilot = self._pilot
        if self._returns:
            for sample, rows in self._returns:
                if sample <= rig.samples:
                    pilot.fire(Event.RESTART, rows)
                    pilot.fire(Event.ARM, rows)
            self._returns = [item for item in self._returns if item[0] > rig.samples]
        pilot.measure(rig.measure(), rig.step, rig.missed)
        if self._probe:
            self._probe(rig, pilot.estimator)

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        return self._pilot.values(), self._pilot.speaking

    def command(self, heard: Heard, saturated: np.ndarray) -> np.ndarray:
        self._pilot.couple(heard)
        self._first = self._pilot.command()
        self._pilot.record(saturated)
        return self._first

    def run_period(self) -> None:
        for sample in range(self._samples):
            self.rig.advance(self._pilot.command() if sample else self._first)
            self._observe()

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        """These agents die now. They come back armed, with nothing of their state."""
        self._pilot.fire(Event.DISARM, rows)
        self._returns.append((self.rig.samples + 1 + downtime / self.rig.step - 1e-6, rows))

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        return self._pilot.warnings(agent), self._pilot.supervisor.faults.get(agent)
