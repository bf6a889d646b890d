"""Agents that are alike, with their plants or stand-ins, stepped together as arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..agent.loop import Agents
from ..agent.saturation import SaturationWatch
from ..arrays import Bound, EachChannel, floats
from ..core.links import Links
from ..core.observer import Observer
from ..links.topology import Topology
from ..plants.simulator import PlantSimulator
from ..robots.kinds import simulator_of
from ..safety.supervisor import Event, Fault
from ..scenario.batch import Batch, law_of
from ..scenario.resolved import samples_per_period

Probe = Callable[[Any, Observer], None]  # it sees the simulator and the observer at each sample
Witness = Callable[[int, np.ndarray], None]  # it gets a period's later samples and commands


class FullStateGroup:
    """Theorem 1's protocol: the law acts continuously on the plants' true normal form."""

    def __init__(self, batch: Batch, links: Links) -> None:
        self.simulator = PlantSimulator(batch.members)
        self.saturation = SaturationWatch(batch)
        self.samples_per_period = samples_per_period(*batch.members[0])
        self._links = links
        self._law = law_of(batch.channels)
        self._limit = Bound(floats(c.command_limit for c in batch.channels), EachChannel())
        self._back_at = np.zeros(len(batch))  # the sample at which each row's agent lives again

    @property
    def estimates(self) -> np.ndarray:
        """Rows of (ϱ_1 … ϱ_r, F) as the law uses them. Here they are the true ones."""
        return self.simulator.normal_form()

    def _alive(self) -> np.ndarray:
        return self._back_at <= self.simulator.samples

    def begin_period(self) -> np.ndarray:
        """Take what the links have decoded, and return the period's first commands."""
        self._law.set_rate(self._links.errors() * self._law.ratio)
        command = self._feedback(self.estimates)
        self.saturation.record(self._links.saturated, command, False)
        return command

    def _feedback(self, truth: np.ndarray) -> np.ndarray:
        return np.where(self._alive(), self._limit.apply(self._law.input(truth)), 0.0)

    def run_period(self, outputs: np.ndarray, witness: Witness | None) -> None:
        """Write the true outputs at the start of each sample to a row of `outputs`. Then speak."""
        for sample in range(self.samples_per_period):
            outputs[sample] = self.simulator.outputs
            if witness and sample:
                witness(sample, self._feedback(self.estimates))
            self.simulator.advance_under(self._feedback)
        self._links.send(self._law.value(self._law.surface(self.estimates)), self._alive())

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        self._back_at[rows] = self.simulator.samples + downtime / self.simulator.step

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        """An agent's warnings, and its latched fault."""
        return self.saturation.warnings(agent), None


class ObserverGroup:
    """Theorem 2's protocol, by the agents that nodes run. All are armed at the start."""

    def __init__(
        self, batch: Batch, topologies: Mapping[str, Topology], links: Links, probe: Probe | None
    ) -> None:
        self.simulator = simulator_of(batch.members)
        self._agents = Agents(batch, topologies, links)
        self.saturation = self._agents.saturation
        self.samples_per_period = samples_per_period(*batch.members[0])
        self._probe = probe
        self._hardware = bool(batch.hardware)
        self._returns: list[tuple[float, np.ndarray]] = []  # the sample, and the rows that are dead
        self._agents.fire(Event.ARM)
        self._agents.timebase.time = -batch.step  # so that the first sample is at 0
        self._measure()

    @property
    def estimates(self) -> np.ndarray:
        return self._agents.protocol.estimates

    def _measure(self) -> None:
        simulator = self.simulator
        if self._returns:
            self._bring_back()
        readings = simulator.measure()
        if self._hardware:
            now = simulator.samples * simulator.step
            self._agents.measure(readings, simulator.step, now, simulator.missed)
            for member, aid in simulator.aids():
                self._agents.take(member, aid)
        else:
            self._agents.measure(readings)
        if self._probe:
            self._probe(simulator, self._agents.protocol.observer)

    def _bring_back(self) -> None:
        now = self.simulator.samples
        for sample, rows in self._returns:
            if sample <= now:
                self._agents.fire(Event.RESTART, rows)
                self._agents.fire(Event.ARM, rows)
        self._returns = [(sample, rows) for sample, rows in self._returns if sample > now]

    def begin_period(self) -> np.ndarray:
        self._first_command = self._agents.command()
        self._agents.check()
        return self._first_command

    def run_period(self, outputs: np.ndarray, witness: Witness | None) -> None:
        for sample in range(self.samples_per_period):
            outputs[sample] = self.simulator.outputs
            command = self._agents.command() if sample else self._first_command
            if witness and sample:
                witness(sample, command)
            self.simulator.advance(command)
            self._measure()

    def restart(self, rows: np.ndarray, downtime: float) -> None:
        """These agents die now. They come back armed, with nothing of their state."""
        self._agents.fire(Event.DISARM, rows)
        back_at = self.simulator.samples + 1 + downtime / self.simulator.step - 1e-6
        self._returns.append((back_at, rows))

    def report(self, agent: int) -> tuple[list[str], Fault | None]:
        return self._agents.warnings(agent), self._agents.supervisor.faults.get(agent)


AgentGroup = FullStateGroup | ObserverGroup


def make_group(
    batch: Batch, topologies: Mapping[str, Topology], links: Links, probe: Probe | None
) -> AgentGroup:
    if batch.agents[0].feedback == "full_state":
        return FullStateGroup(batch, links)
    return ObserverGroup(batch, topologies, links, probe)
