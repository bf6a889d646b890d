"""Agents that are alike, with their plants, stepped together as arrays."""

from collections.abc import Callable, Sequence

import numpy as np

from ..build import make_tuning, samples_per_period
from ..core.control.law import Controller, Law
from ..core.control.saturation import SaturationWatch
from ..core.link.codec import Numbers
from ..plants.rigs import Member, Rig

Probe = Callable[[Rig, Controller], None]


class _Group:
    def __init__(self, members: Sequence[Member]) -> None:
        scenario, name = members[0]
        self.rig = Rig(members)
        self.watch = SaturationWatch(
            len(members), scenario.agents[name].order, scenario.protocol.period
        )
        self.samples = samples_per_period(scenario, name)
        self.tunings = [make_tuning(scenario.agents[name]) for scenario, name in members]


class FullStateGroup(_Group):
    """Theorem 1's protocol: the law acts continuously on the plants' true normal form."""

    def __init__(self, members: Sequence[Member], output_scale: float) -> None:
        super().__init__(members)
        self._law = Law(self.tunings, output_scale)
        self._back_at = np.zeros(len(members))

    def _up(self) -> np.ndarray:
        return self._back_at <= self.rig.samples

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        """The values to encode, and which agents are engaged."""
        return self._law.value(self.rig.normal_form()), self._up()

    def command(self, coupling: np.ndarray, saturated: Numbers) -> np.ndarray:
        """Take the period's coupling, and return its first commands."""
        self._law.couple(coupling)
        command = self._feedback(self.rig.normal_form())
        self.watch.record(saturated, np.abs(command) >= self._law.limit, False)
        return command

    def _feedback(self, truth: np.ndarray) -> np.ndarray:
        return self._law.command(truth) * self._up()

    def run_period(self) -> None:
        for _ in range(self.samples):
            self.rig.advance_under(self._feedback)

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        self._back_at[rows] = self.rig.samples + downtime / self.rig.step


class ObserverGroup(_Group):
    """Theorem 2's protocol: the same law on estimates, held from sample to sample."""

    def __init__(self, members: Sequence[Member], output_scale: float, probe: Probe | None) -> None:
        super().__init__(members)
        self._controller = Controller(self.tunings, output_scale, self.rig.step)
        self._probe = probe
        self._observe()

    def _observe(self) -> None:
        self._controller.observe(self.rig.measure(), self.rig.step)
        if self._probe:
            self._probe(self.rig, self._controller)

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        return self._controller.law.value(self._controller.estimates), self._controller.settled

    def command(self, coupling: np.ndarray, saturated: Numbers) -> np.ndarray:
        self._controller.law.couple(coupling)
        self._first = self._controller.command()
        self._controller.record(self.watch, saturated, self._first)
        return self._first

    def run_period(self) -> None:
        for sample in range(self.samples):
            self.rig.advance(self._controller.command() if sample else self._first)
            self._observe()

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        self._controller.restart(rows, downtime)
