"""The paper's links: one symbol per agent and period, and every one arrives."""

from collections import deque
from collections.abc import Sequence

from ..control.topology import Topology
from . import wire as w
from .codec import State
from .resync import Status

MAX_LEAD = 2  # periods that a neighbour in lockstep can be ahead


class PeerError(Exception):
    """A neighbour broke the rules of lockstep, so the run cannot be exact."""


class LockstepLinks:
    """One agent's stream and its neighbours' streams. One frame opens each, as a greeting."""

    speaking = True  # an agent that is not engaged repeats its last values
    cut_off = False  # no neighbour is ever lost

    def __init__(self, wire: w.Wire, topology: Topology) -> None:
        self._wire = wire
        self._neighbours = tuple(topology.weights)
        self._states = [State()] * wire.channels
        self._greeting = wire.pack(self._states, 0)
        self._decoded = dict.fromkeys(self._neighbours, self._states)
        self._early: dict[str, deque[int]] = {name: deque() for name in self._neighbours}
        self._readers = {name: w.FrameReader() for name in self._neighbours}
        self.waiting: tuple[str, ...] = ()  # neighbours that owe this period's symbol
        self.saturated: Sequence[bool] = (False,) * wire.channels

    def receive(self, neighbour: str, value: int) -> None:
        frame = self._readers[neighbour].feed(value)
        if abs(value) <= self._wire.codec.max_symbol:
            self._early[neighbour].append(value)
            if len(self._early[neighbour]) > MAX_LEAD * self._wire.channels:
                raise PeerError(f"{neighbour} ran ahead. Is a second run using its topic?")
            self._decode()
        elif frame and frame[1] != self._wire.fingerprint:
            raise PeerError(f"{neighbour} has other protocol values. Use one scenario and timing.")
        elif value not in w.START and value not in w.DIGIT:
            raise PeerError(f"{neighbour} sent {value}, which is not valid in lockstep.")

    def tick(self, values: Sequence[float] | None) -> list[int]:
        codec = self._wire.codec
        before = self._states
        if values is None:
            scaled = [state.value for state in before]
        else:
            scaled = [self._wire.output_scale * value for value in values]
        symbols, self.saturated = zip(*map(codec.encode, before, scaled), strict=True)
        self._states = list(map(codec.advance, before, symbols))
        self.waiting = self._neighbours
        self._decode()
        sent = [*self._greeting, *symbols]
        self._greeting = []
        return sent

    def _decode(self) -> None:
        ready = [name for name in self.waiting if len(self._early[name]) >= self._wire.channels]
        for name in ready:
            take = self._early[name].popleft
            advance = self._wire.codec.advance
            self._decoded[name] = [advance(state, take()) for state in self._decoded[name]]
        self.waiting = tuple(name for name in self.waiting if name not in ready)

    def start_afresh(self) -> None:
        """In lockstep only the greeting is a frame, so the symbols must follow any jump."""

    def own_values(self) -> list[float]:
        return self._values(self._states)

    def synchronised_values(self) -> dict[str, list[float]]:
        return {name: self._values(states) for name, states in self._decoded.items()}

    def last_values(self, neighbour: str) -> list[float]:
        return self._values(self._decoded[neighbour])

    def _values(self, states: Sequence[State]) -> list[float]:
        return [state.value / self._wire.output_scale for state in states]

    def statuses(self) -> dict[str, Status]:
        return dict.fromkeys(self._neighbours, Status.SYNCHRONISED)

    def warnings(self) -> list[str]:
        return []
