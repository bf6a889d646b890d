"""The links between simulated agents: the paper's perfect ones, or healing ones with faults."""

import math
import random
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..build import coupling_arrays, make_wire, neighbours, pins
from ..core.link.codec import Codec, State
from ..core.link.healing import HealingLinks
from ..scenario.schema import Faults, Scenario

Exchange = tuple[np.ndarray, np.ndarray, np.ndarray]  # symbols, saturation, coupling


def _target(scenario: Scenario) -> float:
    return scenario.protocol.output_scale * scenario.reference.value if scenario.reference else 0.0


class PerfectNetwork:
    """Every decoder equals its encoder, so the coupling is −L·ξ. It serves `runs` copies."""

    def __init__(self, scenario: Scenario, runs: int, codec: Codec) -> None:
        ends, weights, pinned = coupling_arrays(scenario)
        copies = np.concatenate([ends + run * len(pinned) for run in range(runs)])
        self._heads, self._tails = np.concatenate([copies, copies[:, ::-1]]).T.copy()
        self._weights, self._pins = np.tile(weights, 2 * runs), np.tile(pinned, runs)
        self._codec, self._target = codec, _target(scenario)
        zeros = np.zeros(len(self._pins))
        self._state = State(zeros, zeros if codec.adaptive else 0, zeros)
        self._runs, self._sent = runs, 0
        self._greeting = len(make_wire(scenario).pack(State(), 0))

    def start(self) -> np.ndarray:
        """The coupling during the first period."""
        return self._pins * self._target

    def exchange(self, time: float, values: np.ndarray, engaged: np.ndarray) -> Exchange:
        values = np.where(engaged, values, self._state.value)
        symbols, saturated = self._codec.encode(self._state, values)
        self._state = self._codec.advance(self._state, symbols)
        self._sent += 1
        own = self._state.value
        pulls = self._weights * (own[self._tails] - own[self._heads])
        coupling = np.bincount(self._heads, pulls) + self._pins * (self._target - own)
        return symbols, saturated, coupling

    def traffic(self, run: int) -> tuple[int, int]:
        """The symbols and the link control values that one run's agents sent."""
        agents = len(self._pins) // self._runs
        return agents * self._sent, agents * self._greeting * (self._sent > 0)


class _Run:
    """One run's real link state machines, joined by a lossy channel."""

    def __init__(self, scenario: Scenario) -> None:
        self._faults, self._protocol = scenario.faults or Faults(), scenario.protocol
        self._wire, self._weights = make_wire(scenario), neighbours(scenario)
        self._pins, self._target = pins(scenario).values(), _target(scenario)
        self._links = {name: self._fresh(name) for name in scenario.agents}
        self._chance = random.Random(scenario.seed).random
        lag = math.ceil(self._faults.delay / self._wire.period - 1e-9)
        self._in_flight: deque[dict[str, list[int]]] = deque([{}] * lag)
        self.symbols = self.control = 0

    def _fresh(self, name: str) -> HealingLinks:
        return HealingLinks(self._wire, name, self._weights[name], self._protocol.repair_interval)

    def exchange(self, time: float, values: list[float | None]) -> list[tuple[int, bool, float]]:
        faults, links, period = self._faults, self._links, self._wire.period
        # An agent dies just after the exchange at its restart's time, with no goodbye.
        down = {
            r.agent for r in faults.restarts if 0 < time - r.time - 1e-9 < max(r.downtime, period)
        }
        links.update({name: self._fresh(name) for name in down})
        sent = {name: links[name].tick(value) for name, value in zip(links, values, strict=True)}
        for batch in sent.values():
            symbol = bool(batch) and abs(batch[0]) <= self._protocol.max_symbol
            self.symbols += symbol
            self.control += len(batch) - symbol
        self._in_flight.append(sent)
        parts = [set(o.agents) for o in faults.outages if o.start <= time < o.start + o.duration]
        for speaker, batch in self._in_flight.popleft().items():
            for listener in self._weights[speaker] if batch else ():
                if parts and any((speaker in part) != (listener in part) for part in parts):
                    continue
                for value in batch:
                    if self._chance() >= faults.loss:
                        links[listener].receive(speaker, value)
        return [
            (link.sender.symbol, link.saturated, link.coupling(pin, self._target))
            for link, pin in zip(links.values(), self._pins, strict=True)
        ]


class HealingNetwork:
    """Real time as the agent nodes run it, with the scenario's faults."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._runs = [_Run(scenario) for scenario in scenarios]
        self._size = len(scenarios[0].agents)

    def start(self) -> np.ndarray:
        return np.zeros(len(self._runs) * self._size)

    def exchange(self, time: float, values: np.ndarray, engaged: np.ndarray) -> Exchange:
        spoken = np.where(engaged & np.isfinite(values), values, None)  # type: ignore[call-overload]
        rows = zip(self._runs, spoken.reshape(-1, self._size).tolist(), strict=True)
        symbols, saturated, coupling = np.array([x for r, v in rows for x in r.exchange(time, v)]).T
        return symbols, saturated > 0, coupling

    def traffic(self, run: int) -> tuple[int, int]:
        return self._runs[run].symbols, self._runs[run].control
