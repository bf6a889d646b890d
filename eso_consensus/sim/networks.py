"""The links between simulated agents: the paper's perfect ones, or healing ones with faults."""

import math
import random
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..assembly.topology import coupling_arrays, make_topologies
from ..assembly.wire import make_wire
from ..control.setup import Heard
from ..links.codec import Codec, Encoders, State
from ..links.resync import RealTimeLinks
from ..links.wire import Wire
from ..scenario.bridge import sides
from ..scenario.channels import reference_values
from ..scenario.hearing import listeners
from ..scenario.schema import Faults, Scenario
from .air import Air

Exchange = tuple[np.ndarray, np.ndarray, Heard]  # symbols, saturation, and what was heard


class PerfectNetwork:
    """Every decoder equals its encoder, so the coupling is −L·ξ. It serves `runs` copies."""

    def __init__(self, scenario: Scenario, runs: int, codec: Codec) -> None:
        ends, weights, pinned = coupling_arrays(scenario)
        width = scenario.width
        size = len(pinned)
        copies = np.concatenate([ends + run * size for run in range(runs)])
        rows = (width * copies[:, None] + np.arange(width)[:, None]).reshape(-1, 2)
        self._heads, self._tails = rows.T.copy()
        self._weights = np.tile(weights, runs).repeat(width)
        self._pins = np.tile(pinned, runs).repeat(width)
        targets = np.tile(reference_values(scenario), runs * size)
        self._target = scenario.protocol.output_scale * targets
        self._encoders = Encoders(codec, len(self._pins))
        self._agents = size
        self._width = width
        self._sent = 0
        self._greeting = len(make_wire(scenario).pack([State()] * width, 0))

    def start(self) -> Heard:
        """The coupling during the first period."""
        return Heard(self._pins * self._target)

    def exchange(self, time: float, values: np.ndarray, engaged: np.ndarray) -> Exchange:
        symbols, saturated = self._encoders.encode(np.where(engaged, values, self._encoders.values))
        self._sent += 1
        own = self._encoders.values
        pulls = self._weights * (own[self._tails] - own[self._heads])
        coupling = np.bincount(self._heads, pulls, len(own)) + self._pins * (self._target - own)
        return symbols, saturated, Heard(coupling)

    def traffic(self, run: int) -> tuple[int, int]:
        """The symbols and the link control values that one run's agents sent."""
        greetings = self._agents * self._greeting if self._sent else 0
        return self._agents * self._width * self._sent, greetings


class _Run:
    """One run's real link state machines, joined by a lossy channel."""

    def __init__(self, scenario: Scenario, wire: Wire) -> None:
        self._faults = scenario.faults or Faults()
        self._protocol = scenario.protocol
        self._wire = wire
        self._places = make_topologies(scenario)
        self._audience = listeners({name: place.weights for name, place in self._places.items()})
        self.air = Air(scenario) if scenario.shared_line else None
        self._side = sides(scenario)
        self._together = bool(scenario.channels)  # whether a period's values are one message
        self.links = {name: self._fresh(name) for name in scenario.agents}
        self._chance = random.Random(scenario.seed).random
        lag = math.ceil(self._faults.delay / self._wire.period - 1e-9)
        self._in_flight: deque[dict[str, list[int]]] = deque([{}] * lag)
        self.symbols = self.control = 0

    def _fresh(self, name: str) -> RealTimeLinks:
        return RealTimeLinks(self._wire, self._places[name], self._protocol.repair_interval)

    def exchange(self, time: float, values: Sequence[list[float] | None]) -> None:
        faults = self._faults
        links = self.links
        period = self._wire.period
        # An agent dies just after the exchange at its restart's time, with no goodbye.
        down = {
            r.agent for r in faults.restarts if 0 < time - r.time - 1e-9 < max(r.downtime, period)
        }
        for name in down:  # its monitor or its guard keeps the reference for it
            old = links[name]
            links[name] = self._fresh(name)
            links[name].targets = old.targets
        for end, traffic in self.air.run(time) if self.air else ():
            for speaker, batch in traffic.streams:
                self._hand_over(speaker, batch, end)
        sent = {name: links[name].tick(value) for name, value in zip(links, values, strict=True)}
        for batch in sent.values():
            spoke = batch and abs(batch[0]) <= self._protocol.max_symbol
            symbols = self._wire.channels if spoke else 0
            self.symbols += symbols
            self.control += len(batch) - symbols
        if self.air:  # the faults are the line's, and each end's own DDS has none
            for speaker, batch in sent.items():
                self._hand_over(speaker, batch, self._side[speaker])
                if station := self.air.stations.get(self._side[speaker]):
                    station.take(speaker, batch)
        else:
            self._broadcast(time, sent)

    def _hand_over(self, speaker: str, batch: list[int], end: int) -> None:
        for listener in self._audience[speaker]:
            for value in batch if self._side[listener] == end else ():
                self.links[listener].receive(speaker, value)

    def _broadcast(self, time: float, sent: dict[str, list[int]]) -> None:
        faults = self._faults
        links = self.links
        self._in_flight.append(sent)
        parts = [set(o.agents) for o in faults.outages if o.start <= time < o.start + o.duration]
        for speaker, batch in self._in_flight.popleft().items():
            for listener in self._audience[speaker] if batch else ():
                if parts and any((speaker in part) != (listener in part) for part in parts):
                    continue
                if self._together and self._chance() < faults.loss:
                    continue
                for value in batch:
                    if self._together or self._chance() >= faults.loss:
                        links[listener].receive(speaker, value)


class RealTimeNetwork:
    """Real time as the agent nodes run it, with the scenario's faults."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        wire = make_wire(scenarios[0])
        self._runs = [_Run(scenario, wire) for scenario in scenarios]
        self._integrates = scenarios[0].protocol.integral_gain > 0
        links = self._runs[0].links
        bases = [links[name] for name, spec in scenarios[0].agents.items() if spec.mobile]
        self._berths = max(len(x.receivers) for x in links.values()) if bases else 0
        self._size = len(scenarios[0].agents)
        self._width = scenarios[0].width

    def start(self) -> Heard:
        return Heard(np.zeros(len(self._runs) * self._size * self._width))

    def exchange(self, time: float, values: np.ndarray, engaged: np.ndarray) -> Exchange:
        rows = values.reshape(-1, self._width)
        speaking = (engaged & np.isfinite(values)).reshape(rows.shape).all(axis=1).tolist()
        spoken = [row if up else None for row, up in zip(rows.tolist(), speaking, strict=True)]
        symbols = list[int]()
        saturated = list[bool]()
        coupling = list[float]()
        for i, run in enumerate(self._runs):
            run.exchange(time, spoken[i * self._size : (i + 1) * self._size])
            for links in run.links.values():
                symbols += links.sender.symbols
                saturated += links.saturated
                coupling += links.coupling()
        heard = Heard(np.array(coupling))
        everyone = [x for r in self._runs for x in r.links.values()]
        if self._integrates:
            heard = heard._replace(
                cut_off=np.repeat([links.cut_off for links in everyone], self._width)
            )
        if self._berths:
            others = [row for links in everyone for row in links.last_heard(self._berths)]
            heard = heard._replace(others=np.array(others))
        return np.array(symbols), np.array(saturated), heard

    def targets(self, name: str) -> list[list[float]]:
        """For each run, the reference as this agent has it."""
        return [run.links[name].targets for run in self._runs]

    def air(self, run: int) -> Air | None:
        return self._runs[run].air

    def traffic(self, run: int) -> tuple[int, int]:
        return self._runs[run].symbols, self._runs[run].control
