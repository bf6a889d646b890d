"""Agents that are alike, with their plants or stand-ins, stepped together as arrays."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..assembly.controller import make_controller
from ..assembly.setup import make_setup
from ..control.estimator import Estimator
from ..control.law import Law
from ..control.saturation import SaturationWatch
from ..control.setup import Heard, Setup, tunings_of
from ..control.topology import Topology
from ..plants.simulator import Member, PlantSimulator
from ..robots.kinds import simulator_of
from ..safety.supervisor import Event, Fault
from ..scenario.resolved import Scenario

Probe = Callable[[Any, Estimator], None]  # it sees the simulator and the estimates at each sample


class FullStateGroup:
    """Theorem 1's protocol: the law acts continuously on the plants' true normal form."""

    def __init__(self, members: Sequence[Member], setups: Sequence[Setup]) -> None:
        first = setups[0]
        tunings = tunings_of(setups)
        self.simulator = PlantSimulator(members)
        width = len(first.tunings)
        self.saturation = SaturationWatch(len(setups), width, tunings[0].order, first.period)
        self._law = Law(tunings)
        self.samples_per_period = round(first.period / first.step)
        self._back_at = np.zeros(len(tunings))  # the sample at which each row's agent lives again

    @property
    def estimates(self) -> np.ndarray:
        """Rows of (ϱ_1 … ϱ_r, F) as the law uses them. Here they are the true ones."""
        return self.simulator.normal_form()

    def _alive(self) -> np.ndarray:
        return self._back_at <= self.simulator.samples

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        """The values to encode, and the rows that send theirs."""
        surface = self._law.surface(self.simulator.normal_form())
        return self._law.value(surface), self._alive()

    def command(self, heard: Heard, saturated: np.ndarray) -> np.ndarray:
        """Take what was heard for this period, and return its first commands."""
        self._law.set_rate(heard.errors * self._law.ratio)
        command = self._feedback(self.simulator.normal_form())
        self.saturation.record(saturated, np.abs(command) >= self._law.limit, False)
        return command

    def _feedback(self, truth: np.ndarray) -> np.ndarray:
        return np.where(self._alive(), self._law.limited(self._law.unlimited_input(truth)), 0.0)

    def run_period(self, outputs: np.ndarray) -> None:
        """Write the true outputs at the start of each sample to a row of `outputs`."""
        for sample in range(self.samples_per_period):
            outputs[sample] = self.simulator.outputs
            self.simulator.advance_under(self._feedback)

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        self._back_at[rows] = self.simulator.samples + downtime / self.simulator.step

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        """An agent's warnings, and its latched fault."""
        return self.saturation.warnings(agent), None


class ObserverGroup:
    """Theorem 2's protocol, by the controller that a node runs. All are armed at the start."""

    def __init__(
        self, members: Sequence[Member], setups: Sequence[Setup], probe: Probe | None
    ) -> None:
        self.simulator = simulator_of(members)
        self._controller = make_controller(members, setups)
        self.saturation = self._controller.saturation
        self._probe = probe
        self.samples_per_period = round(setups[0].period / setups[0].step)
        self._returns: list[tuple[float, np.ndarray]] = []  # the sample, and the rows that are dead
        self._controller.fire(Event.ARM)
        self._controller.time = -self.simulator.step  # so that the first sample is at 0
        self._measure()

    @property
    def estimates(self) -> np.ndarray:
        return self._controller.estimator.estimates

    def _measure(self) -> None:
        simulator = self.simulator
        if self._returns:
            self._bring_back()
        self._controller.measure(simulator.measure(), simulator.step, simulator.missed)
        for member, aid in simulator.aids():
            self._controller.take(member, aid)
        if self._probe:
            self._probe(simulator, self._controller.estimator)

    def _bring_back(self) -> None:
        now = self.simulator.samples
        for sample, rows in self._returns:
            if sample <= now:
                self._controller.fire(Event.RESTART, rows)
                self._controller.fire(Event.ARM, rows)
        self._returns = [(sample, rows) for sample, rows in self._returns if sample > now]

    def speak(self) -> tuple[np.ndarray, np.ndarray]:
        return self._controller.values(), self._controller.speaking

    def command(self, heard: Heard, saturated: np.ndarray) -> np.ndarray:
        self._controller.hear(heard)
        self._first_command = self._controller.command()
        self._controller.record_saturation(saturated)
        return self._first_command

    def run_period(self, outputs: np.ndarray) -> None:
        for sample in range(self.samples_per_period):
            outputs[sample] = self.simulator.outputs
            self.simulator.advance(self._controller.command() if sample else self._first_command)
            self._measure()

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        """These agents die now. They come back armed, with nothing of their state."""
        self._controller.fire(Event.DISARM, rows)
        back_at = self.simulator.samples + 1 + downtime / self.simulator.step - 1e-6
        self._returns.append((back_at, rows))

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        return self._controller.warnings(agent), self._controller.supervisor.faults.get(agent)


AgentGroup = FullStateGroup | ObserverGroup


def make_group(
    members: Sequence[tuple[Scenario, str]], topologies: Mapping[str, Topology], probe: Probe | None
) -> AgentGroup:
    """The members must be alike."""
    setups = [make_setup(scenario, topologies[name]) for scenario, name in members]
    scenario, name = members[0]
    if scenario.agents[name].feedback == "full_state":
        return FullStateGroup(members, setups)
    return ObserverGroup(members, setups, probe)
