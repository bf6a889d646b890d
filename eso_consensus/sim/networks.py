"""What joins simulated agents: the paper's perfect links, or real-time ones with faults."""

import math
import random
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..agent.agent import links_of
from ..agent.journey import Journey, Order, Tracking
from ..agent.neighbourhood import Neighbourhood
from ..agent.plan import make_plan, require_clear_lead_in
from ..core.codec import Encoders, State
from ..core.links import Graph, Links, PerfectLinks
from ..design.starts import first_outputs
from ..links.exact import ExactEncoders
from ..links.own_encoders import OwnEncoders
from ..links.topology import Topology
from ..links.wire import FAREWELL, Wire
from ..plants.simulator import columns_of
from ..scenario.bridge import sides
from ..scenario.channels import reference_values
from ..scenario.coupling import make_coupling
from ..scenario.hearing import listeners
from ..scenario.links import make_wire
from ..scenario.path_table import read_path
from ..scenario.resolved import Scenario
from ..scenario.schema import Faults
from ..scenario.topology import weighted_graph
from .air import Air
from .late_links import LateLinks


class PerfectNetwork:
    """The paper's links, for `runs` copies of a group. A member is one agent of one run."""

    def __init__(self, scenario: Scenario, runs: int, wire: Wire) -> None:
        weighted = weighted_graph(scenario, scenario.protocol.gain)
        self._protocol = scenario.protocol
        self._coupling = make_coupling(scenario)
        self._agents = count = len(weighted.pins)
        self._width = width = scenario.width
        agents = np.concatenate([weighted.ends + run * count for run in range(runs)])
        ends = (width * agents[:, None] + np.arange(width)[:, None]).reshape(-1, 2)
        weights = np.tile(weighted.weights, runs).repeat(width)
        self._graph = graph = Graph(ends, weights, runs * count * width)
        graph.pins = np.tile(weighted.pins, runs).repeat(width)
        graph.reference = np.tile(reference_values(scenario), runs * count)
        self._wire = wire
        frames = wire.pack([State()] * width, 0)
        if scenario.protocol.scale.start == "value":
            graph.wait_for_first_values()
            frames = wire.pack_start(0.0) * width
        self._frame_values = len(frames) * scenario.protocol.quantized  # that each agent sends
        self._links: list[tuple[np.ndarray, PerfectLinks]] = []  # each with its rows
        self._periods = 0

    def links_of(self, members: Sequence[int]) -> PerfectLinks:
        rows = columns_of(members, self._width)
        wire = self._wire
        encoder = (Encoders if self._protocol.quantized else ExactEncoders)(wire.codec, len(rows))
        if wire.own_encoder:
            encoder = OwnEncoders(wire.own_encoder, len(rows))
        links = PerfectLinks(self._graph, rows, encoder, self._coupling, wire.output_scale)
        self._links.append((rows, links))
        return links

    def prepare(self, time: float) -> None:
        """Nothing happens on these links between two periods."""

    def carry(self, time: float, symbols: np.ndarray) -> None:
        """All have spoken. Write their symbols, each of which has arrived already."""
        self._periods += 1
        for rows, links in self._links:
            symbols[rows] = links.symbols

    def encoded(self, streams: np.ndarray) -> None:
        """Write each stream's ξ and β, as two rows."""
        for rows, links in self._links:
            streams[:, rows] = links.encoder.values, links.encoder.scales

    def traffic(self, run: int) -> tuple[int, int]:
        """The symbols and the link control values that one run's agents sent."""
        started = self._graph.started.reshape(-1, self._agents, self._width)[run, :, 0]
        frames = int(started.sum()) * self._frame_values if self._periods else 0
        return self._agents * self._width * self._periods, frames


class _Run:
    """A lossy channel between one run's agents, which have the links that nodes have."""

    def __init__(self, scenario: Scenario, topologies: Mapping[str, Topology]) -> None:
        self._faults = scenario.faults or Faults()
        self._guarded = {name for name, spec in scenario.agents.items() if spec.driven}
        self._last_words: dict[str, list[int]] = {}  # in this period, for each agent that is dead
        self._protocol = scenario.protocol
        self._width = scenario.width
        wire = make_wire(scenario)
        kind = Journey if scenario.follows_paths else Neighbourhood
        self.agents: dict[str, Any] = {n: kind(scenario, topologies[n], wire) for n in topologies}
        if scenario.path:
            plan = make_plan(scenario, read_path(scenario, scenario.path))
            starts = {name: first_outputs(scenario, name) for name in scenario.agents}
            require_clear_lead_in(scenario, plan, starts)
            for name, journey in self.agents.items():
                journey.follow(Order(plan.paths[name], plan.checksum))
        self._audience = listeners({name: view.heard for name, view in topologies.items()})
        self._farewell = wire.pack_notice(FAREWELL)
        self._has_notices = bool(wire.notice_digits)
        self._side = sides(scenario)
        self._one_message = bool(scenario.channels)  # whether a period's values are one message
        self._random = random.Random(scenario.seed).random
        least, most = self._faults.delays
        lag = 0 if scenario.shared_line else math.ceil(least / wire.period - 1e-9)
        self._late = LateLinks(least - lag * wire.period, most - least, wire.period, self._random)
        self._in_flight: deque[dict[str, list[Any]]] = deque([{}] * lag)
        self.air = Air(scenario) if scenario.shared_line else None
        self.symbols = 0  # or exact values
        self.link_control = 0

    def prepare(self, time: float) -> None:
        self._last_words = {}
        for restart in self._faults.restarts:
            # An agent dies just after the exchange at its restart's time. Only a guard tells.
            if 0 < time - restart.time - 1e-9 < max(restart.downtime, self._protocol.period):
                agent = self.agents[restart.agent]
                told = agent.membership and restart.agent in self._guarded
                self._last_words[restart.agent] = self._farewell if told else []
                agent.start_afresh()
        for end, traffic in self.air.run(time) if self.air else ():
            for speaker, batch in traffic.streams:
                self._hand_over(speaker, batch, end)

    def carry(self, time: float) -> None:
        sent = {name: agent.sent for name, agent in self.agents.items()} | self._last_words
        self._count(sent)
        self._in_flight.append(sent)
        for speaker, listener, value in self._late.due():
            self.agents[listener].links.receive(speaker, value)
        self._deliver(time, self._in_flight.popleft())
        # A node passes a notice on with its next sample, which is far sooner than a period.
        while self._has_notices and not self._in_flight and (sent := self._urgent_notices()):
            self._count(sent)
            self._deliver(time, sent)

    def _urgent_notices(self) -> dict[str, list[Any]]:
        alive = (name for name in self.agents if name not in self._last_words)
        return {name: told for name in alive if (told := self.agents[name].take_urgent())}

    def _deliver(self, time: float, sent: dict[str, list[Any]]) -> None:
        if self.air is None:
            self._broadcast(time, sent)
            return
        for speaker, batch in sent.items():  # only the line has faults, and no end's own DDS
            self._hand_over(speaker, batch, self._side[speaker])
            if radio := self.air.stations.get(self._side[speaker]):
                radio.take(speaker, batch)

    def _count(self, sent: dict[str, list[Any]]) -> None:
        if not self._protocol.quantized:
            self.symbols += sum(len(message) for batch in sent.values() for message in batch)
            return
        for batch in sent.values():
            spoke = batch and abs(batch[0]) <= self._protocol.max_symbol
            symbols = self._width if spoke else 0
            self.symbols += symbols
            self.link_control += len(batch) - symbols

    def _hand_over(self, speaker: str, batch: list[Any], end: int) -> None:
        """Deliver a batch to those of the speaker's listeners who are at this end of the line."""
        for listener in self._audience[speaker]:
            if self._side[listener] == end:
                for value in batch:
                    self.agents[listener].links.receive(speaker, value)

    def _broadcast(self, time: float, sent: dict[str, list[Any]]) -> None:
        loss = self._faults.loss
        outages = [outage for outage in self._faults.outages if outage.is_on(time)]
        for speaker, batch in sent.items():
            for listener in self._audience[speaker] if batch else ():
                if outages and any(outage.parts([speaker], [listener]) for outage in outages):
                    continue
                if self._one_message and self._random() < loss:
                    continue
                left = [value for value in batch if self._one_message or self._random() >= loss]
                if not self._late.keeps(speaker, listener, left):
                    for value in left:
                        self.agents[listener].links.receive(speaker, value)


class RealTimeNetwork:
    """Real time as the agent nodes run it, with the scenario's faults."""

    def __init__(self, scenarios: Sequence[Scenario], topologies: Mapping[str, Topology]) -> None:
        self._runs = [_Run(scenario, topologies) for scenario in scenarios]
        self._scenario = scenarios[0]
        self._everyone = [agent for run in self._runs for agent in run.agents.values()]

    def links_of(self, members: Sequence[int]) -> Links:
        return links_of(self._scenario, [self._everyone[member] for member in members])

    def tracking(self, outputs: Sequence[np.ndarray]) -> list[Tracking]:
        """On paths: how each member follows its own, by these true outputs."""
        return [one.tracking(own) for one, own in zip(self._everyone, outputs, strict=True)]

    def prepare(self, time: float) -> None:
        """Do all that happens on the links before the agents speak at `time`."""
        for run in self._runs:
            run.prepare(time)

    def carry(self, time: float, symbols: np.ndarray) -> None:
        """All have spoken. Deliver what they sent, and write their symbols."""
        for run in self._runs:
            run.carry(time)
        everyone: Any = self._everyone
        symbols[:] = [symbol for agent in everyone for symbol in agent.links.symbols]

    def encoded(self, streams: np.ndarray) -> None:
        """Write ξ and β, as two rows, of each stream whose agent takes part."""
        width = self._scenario.width
        for member, agent in enumerate(self._everyone):
            if found := agent.links.encoded():
                streams[:, member * width : (member + 1) * width] = np.transpose(found)

    def references(self, name: str) -> list[list[float]]:
        """For each run, the reference as this agent has it."""
        return [run.agents[name].reference for run in self._runs]

    def air(self, run: int) -> Air | None:
        return self._runs[run].air

    def traffic(self, run: int) -> tuple[int, int]:
        return self._runs[run].symbols, self._runs[run].link_control


def make_network(
    scenarios: Sequence[Scenario], topologies: Mapping[str, Topology]
) -> PerfectNetwork | RealTimeNetwork:
    """The links of several runs of one design."""
    first = scenarios[0]
    if first.timing == "lockstep":
        return PerfectNetwork(first, len(scenarios), make_wire(first))
    return RealTimeNetwork(scenarios, topologies)
