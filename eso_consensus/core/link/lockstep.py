"""The paper's links: one symbol per agent and period, and every one arrives."""

from collections import deque
from collections.abc import Mapping

from . import wire as w
from .codec import State
from .healing import Status

MAX_LEAD = 2  # symbols that a neighbour in lockstep can be ahead


class PeerError(Exception):
    """A neighbour broke the rules of lockstep, so the run cannot be exact."""


class LockstepLinks:
    """One agent's stream and its neighbours' streams. One frame opens each, as a greeting."""

    def __init__(self, wire: w.Wire, weights: Mapping[str, float]) -> None:
        self._wire, self._weights = wire, weights
        self._state = State()
        self._greeting = wire.pack(State(), 0)
        self._decoded = {name: State() for name in weights}
        self._early: dict[str, deque[int]] = {name: deque() for name in weights}
        self._readers = {name: w.FrameReader() for name in weights}
        self.waiting: tuple[str, ...] = ()  # neighbours that owe this period's symbol
        self.saturated = False

    def receive(self, neighbour: str, value: int) -> None:
        frame = self._readers[neighbour].feed(value)
        if abs(value) <= self._wire.codec.max_symbol:
            self._early[neighbour].append(value)
            if len(self._early[neighbour]) > MAX_LEAD:
                raise PeerError(f"{neighbour} ran ahead. Is a second run using its topic?")
            self._decode()
        elif frame and frame[1] != self._wire.fingerprint:
            raise PeerError(f"{neighbour} has other protocol values. Use one scenario and timing.")
        elif value not in w.START and value not in w.DIGIT:
            raise PeerError(f"{neighbour} sent {value}, which means nothing in lockstep.")

    def tick(self, value: float | None) -> list[int]:
        codec, own = self._wire.codec, self._state.value
        symbol, self.saturated = codec.encode(self._state, own if value is None else value)
        self._state = codec.advance(self._state, int(symbol))
        self.waiting = tuple(self._weights)
        self._decode()
        values, self._greeting = [*self._greeting, int(symbol)], []
        return values

    def _decode(self) -> None:
        ready = [name for name in self.waiting if self._early[name]]
        for name in ready:
            symbol = self._early[name].popleft()
            self._decoded[name] = self._wire.codec.advance(self._decoded[name], symbol)
        self.waiting = tuple(name for name in self.waiting if name not in ready)

    def coupling(self, pin: float, target: float) -> float:
        own = self._state.value
        pulls = (a * (self._decoded[name].value - own) for name, a in self._weights.items())
        return sum(pulls) + pin * (target - own)

    def statuses(self) -> dict[str, Status]:
        return dict.fromkeys(self._weights, Status.IN_STEP)

    def warnings(self) -> list[str]:
        return []
