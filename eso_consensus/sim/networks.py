"""The links between simulated agents: the paper's perfect ones, or real-time ones with faults."""

import math
import random
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..assembly.coupling import make_coupling
from ..assembly.leader import follows_a_hand
from ..assembly.topology import make_topologies, weighted_graph
from ..assembly.wire import make_wire
from ..control.coupling import apply_law, pinning_errors
from ..control.setup import Heard
from ..control.topology import Topology
from ..links.codec import Codec, Encoders, State
from ..links.resync import RealTimeLinks
from ..links.wire import Wire
from ..neighbourhood import Neighbourhood, consensus_errors, too_far
from ..robots.kinds import robot_of
from ..scenario.bridge import sides
from ..scenario.channels import reference_values
from ..scenario.hearing import listeners
from ..scenario.resolved import Scenario
from ..scenario.schema import Faults
from .air import Air
from .exact import ExactEncoders, ExactLinks


class Exchange(NamedTuple):
    """One period's outcome, with a row for each channel of each agent of each run."""

    symbols: np.ndarray
    saturated: np.ndarray
    heard: Heard


class _Block(NamedTuple):
    """Rows with about equally many neighbours, in the shape that a coupling law takes."""

    rows: np.ndarray
    speakers: np.ndarray  # [neighbour, row]. A row with fewer neighbours has itself in their place
    weights: np.ndarray  # 0 in those places


def _blocks(
    listeners: np.ndarray, speakers: np.ndarray, weights: np.ndarray, size: int
) -> Iterator[_Block]:
    """Split the rows by their degree, so that one hub does not make every row as wide as itself."""
    order = np.argsort(listeners, kind="stable")
    degrees = np.bincount(listeners, minlength=size)
    first_edges = np.cumsum(degrees) - degrees
    magnitudes = np.ceil(np.log2(np.maximum(degrees, 4)))
    for magnitude in np.unique(magnitudes):
        rows = np.flatnonzero(magnitudes == magnitude)
        slots = np.arange(degrees[rows].max())[:, None]
        present = slots < degrees[rows]
        edges = order[np.where(present, first_edges[rows] + slots, 0)]
        yield _Block(rows, np.where(present, speakers[edges], rows), weights[edges] * present)


class PerfectNetwork:
    """The paper's links, on which every decoder equals its encoder. It serves `runs` copies."""

    def __init__(self, scenario: Scenario, runs: int, codec: Codec) -> None:
        graph = weighted_graph(scenario, scenario.protocol.gain)
        self._agents = len(graph.pins)
        self._width = width = scenario.width
        self._law = make_coupling(scenario)
        self._scale = scenario.protocol.output_scale
        self._pins = np.tile(graph.pins, runs).repeat(width)
        self._pinned = bool(self._pins.any())
        self._reference = np.tile(reference_values(scenario), runs * self._agents)
        agents = np.concatenate([graph.ends + run * self._agents for run in range(runs)])
        rows = (width * agents[:, None] + np.arange(width)[:, None]).reshape(-1, 2)
        weights = np.tile(graph.weights, runs).repeat(width)
        self._blocks = list(_blocks(rows[:, 0], rows[:, 1], weights, len(self._pins)))
        self._periods = 0
        self._encoders: Encoders | ExactEncoders
        wire = make_wire(scenario)
        from_value = scenario.protocol.scale.start == "value"
        self._started = np.full(len(self._pins), not from_value)  # the rows whose ξ counts
        self._all_started = not from_value
        if scenario.protocol.quantized:
            self._encoders = Encoders(codec, len(self._pins))
            frames = wire.pack_start(0.0) * width if from_value else wire.pack([State()] * width, 0)
            self._frame_values = len(frames)  # that each agent sends
        else:
            self._encoders = ExactEncoders(len(self._pins))
            self._frame_values = 0

    def start(self) -> Heard:
        """What is heard during the first period."""
        return self._heard(np.zeros(len(self._pins)))

    def exchange(self, time: float, values: np.ndarray, speaking: np.ndarray) -> Exchange:
        scaled = np.where(speaking, self._scale * values, self._encoders.values)
        if not self._all_started:
            self._encoders.start_at(speaking & ~self._started, scaled)
            self._started |= speaking
            self._all_started = bool(self._started.all())
        symbols, saturated = self._encoders.encode(scaled)
        self._periods += 1
        return Exchange(symbols, saturated, self._heard(self._encoders.values / self._scale))

    def _heard(self, decoded: np.ndarray) -> Heard:
        errors = np.empty(len(decoded))
        for rows, speakers, weights in self._blocks:
            if not self._all_started:  # whoever does not count has the listener's own value
                counts = self._started[speakers] & self._started[rows]
                speakers = np.where(counts, speakers, rows)
                weights = weights * counts
            errors[rows] = apply_law(self._law, decoded[rows], decoded[speakers], weights)
        if self._pinned:
            errors += pinning_errors(decoded, self._reference, self._pins * self._started)
        return Heard(errors)

    def traffic(self, run: int) -> tuple[int, int]:
        """The symbols and the link control values that one run's agents sent."""
        started = self._started.reshape(-1, self._agents, self._width)[run, :, 0]
        frames = int(started.sum()) * self._frame_values if self._periods else 0
        return self._agents * self._width * self._periods, frames


class _Run:
    """One run's real link state machines, joined by a lossy channel."""

    def __init__(self, scenario: Scenario, wire: Wire) -> None:
        self._faults = scenario.faults or Faults()
        self._protocol = scenario.protocol
        self._wire = wire
        topologies = make_topologies(scenario)
        self._audience = listeners({name: view.weights for name, view in topologies.items()})
        self._side = sides(scenario)
        self._one_message = bool(scenario.channels)  # whether a period's values are one message
        self._random = random.Random(scenario.seed).random
        lag = math.ceil(self._faults.delay / wire.period - 1e-9)
        self._in_flight: deque[dict[str, list[Any]]] = deque([{}] * lag)
        self.air = Air(scenario) if scenario.shared_line else None
        self.links: dict[str, Any] = {}  # all are `RealTimeLinks`, or all are `ExactLinks`
        self.agents: dict[str, Neighbourhood] = {}
        for topology in topologies.values():
            self._start(topology)
        self.symbols = 0  # or exact values
        self.link_control = 0

    def _start(self, topology: Topology) -> None:
        name = topology.name
        if self._protocol.quantized:
            self.links[name] = RealTimeLinks(self._wire, topology, self._protocol.repair_interval)
        else:
            self.links[name] = ExactLinks(topology, self._wire.period)
        self.agents[name] = Neighbourhood(topology, self.links[name], self._wire.period)

    def exchange(self, time: float, values: Sequence[list[float] | None]) -> None:
        for restart in self._faults.restarts:
            # An agent dies just after the exchange at its restart's time, with no goodbye.
            if 0 < time - restart.time - 1e-9 < max(restart.downtime, self._wire.period):
                self._start_afresh(restart.agent)
        for end, traffic in self.air.run(time) if self.air else ():
            for speaker, batch in traffic.streams:
                self._hand_over(speaker, batch, end)
        pairs = zip(self.agents.items(), values, strict=True)
        sent = {name: agent.tick(value) for (name, agent), value in pairs}
        self._count(sent)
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
            symbols = self._wire.channels if spoke else 0
            self.symbols += symbols
            self.link_control += len(batch) - symbols

    def _start_afresh(self, name: str) -> None:
        old = self.agents[name]
        self._start(old.topology)
        self.agents[name].reference = old.reference  # its monitor or its guard has kept that

    def _hand_over(self, speaker: str, batch: list[int], end: int) -> None:
        """Deliver a batch to those of the speaker's listeners who are at this end of the line."""
        for listener in self._audience[speaker]:
            if self._side[listener] == end:
                for value in batch:
                    self.links[listener].receive(speaker, value)

    def _broadcast(self, time: float, sent: dict[str, list[Any]]) -> None:
        loss = self._faults.loss
        self._in_flight.append(sent)
        outages = self._faults.outages
        parts = [set(o.agents) for o in outages if o.start <= time < o.start + o.duration]
        for speaker, batch in self._in_flight.popleft().items():
            for listener in self._audience[speaker] if batch else ():
                if parts and any((speaker in part) != (listener in part) for part in parts):
                    continue
                if self._one_message and self._random() < loss:
                    continue
                for value in batch:
                    if self._one_message or self._random() >= loss:
                        self.links[listener].receive(speaker, value)


class RealTimeNetwork:
    """Real time as the agent nodes run it, with the scenario's faults."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        first = scenarios[0]
        wire = make_wire(first)
        self._runs = [_Run(scenario, wire) for scenario in scenarios]
        self._law = make_coupling(first)
        self._quantized = first.protocol.quantized
        self._minds_losses = first.protocol.integral_gain > 0 or follows_a_hand(first)
        self._size = len(first.agents)
        self._width = first.width
        self._by_degree: dict[int, list[int]] = defaultdict(list)  # indices among all runs' agents
        for index, agent in enumerate(self._everyone()):
            self._by_degree[len(agent.topology.weights)].append(index)
        robots = [robot_of(first, name) for name, spec in first.agents.items() if spec.hardware]
        self._has_bodies = any(robot.body for robot in robots)

    def _everyone(self) -> list[Neighbourhood]:
        return [agent for run in self._runs for agent in run.agents.values()]

    def start(self) -> Heard:
        return Heard(np.zeros(len(self._runs) * self._size * self._width))

    def exchange(self, time: float, values: np.ndarray, speaking: np.ndarray) -> Exchange:
        rows = values.reshape(-1, self._width)
        speaks = (speaking & np.isfinite(values)).reshape(rows.shape).all(axis=1).tolist()
        spoken = [row if up else None for row, up in zip(rows.tolist(), speaks, strict=True)]
        for index, run in enumerate(self._runs):
            run.exchange(time, spoken[index * self._size : (index + 1) * self._size])
        if not self._quantized:
            return Exchange(np.zeros(len(values)), np.zeros(len(values), bool), self._heard())
        symbols: list[int] = []
        saturated: list[bool] = []
        for run in self._runs:
            for links in run.links.values():
                symbols += links.sender.symbols
                saturated += links.sender.saturated
        return Exchange(np.array(symbols), np.array(saturated), self._heard())

    def _heard(self) -> Heard:
        everyone = self._everyone()
        errors = np.empty((len(everyone), self._width))
        for indices in self._by_degree.values():
            errors[indices] = consensus_errors(self._law, [everyone[index] for index in indices])
        cut_off = None
        if self._minds_losses:
            cut_off = np.array([agent.cut_off for agent in everyone]).repeat(self._width)
        neighbours = None
        if self._has_bodies:
            columns = max(self._by_degree)
            neighbours = np.concatenate([agent.last_values(columns) for agent in everyone])
        return Heard(errors.ravel(), cut_off, neighbours, too_far(everyone))

    def references(self, name: str) -> list[list[float]]:
        """For each run, the reference as this agent has it."""
        return [run.agents[name].reference for run in self._runs]

    def air(self, run: int) -> Air | None:
        return self._runs[run].air

    def traffic(self, run: int) -> tuple[int, int]:
        return self._runs[run].symbols, self._runs[run].link_control


def make_network(scenarios: Sequence[Scenario]) -> PerfectNetwork | RealTimeNetwork:
    """The links of several runs of one design."""
    first = scenarios[0]
    if first.timing == "lockstep":
        return PerfectNetwork(first, len(scenarios), make_wire(first).codec)
    return RealTimeNetwork(scenarios)
