"""The paper's links: one symbol per agent and period, and every one arrives."""

from collections import deque
from collections.abc import Sequence

from ..core.codec import State
from ..core.encoder import Encoder
from . import wire as w
from .resync import Status
from .topology import Topology

MAX_LEAD = 2  # periods that a neighbour in lockstep can be ahead


class PeerError(Exception):
    """A neighbour broke the rules of lockstep, so the run cannot be exact."""


class _Decoder:
    """One neighbour's stream, which may be some periods ahead of this agent."""

    def __init__(self, wire: w.Wire, name: str) -> None:
        self._wire = wire
        self._name = name
        self._reader = w.FrameReader()
        self._starts: deque[float] = deque()  # each goes with the next symbol of its channel
        self._early: deque[tuple[int, float | None]] = deque()  # symbols, and any start
        self.ends = [wire.encoder() for _ in range(wire.channels)]
        self.started = not wire.from_value

    def feed(self, value: int) -> None:
        wire = self._wire
        frame = self._reader.feed(value)
        if abs(value) <= wire.codec.max_symbol:
            self._early.append((value, self._starts.popleft() if self._starts else None))
            if len(self._early) > MAX_LEAD * wire.channels:
                raise PeerError(f"{self._name} ran ahead. Is a second run using its topic?")
        elif frame and frame[1] != wire.fingerprint:
            raise PeerError(f"{self._name} has other protocol values. Use one scenario and timing.")
        elif frame and wire.from_value:
            self._starts.append(w.unpack_start(frame[0]))
        elif value not in w.START and value not in w.DIGIT:
            raise PeerError(f"{self._name} sent {value}, which is not valid in lockstep.")

    def take_period(self) -> bool:
        """Decode one period's symbols. Return False if they have not all come."""
        if len(self._early) < len(self.ends):
            return False
        for channel in range(len(self.ends)):
            symbol, start = self._early.popleft()
            if start is not None:
                self.ends[channel] = self._wire.encoder(start)
                self.started = True
            self.ends[channel].decode(symbol)
        return True


class LockstepLinks:
    """One agent's stream and its neighbours' streams.

    A stream has one frame for each channel. The paper's ξ starts at 0, and the frames then open
    the stream as a greeting. Otherwise they hold the agent's first values, and until they come
    the agent does not count.
    """

    speaking = True  # an agent that is not engaged repeats its last values
    cut_off = False  # no neighbour is ever lost

    def __init__(self, wire: w.Wire, topology: Topology) -> None:
        self._wire = wire
        self._ends = [wire.encoder() for _ in range(wire.channels)]
        self._started = not wire.from_value
        self._frames = wire.pack([State()] * wire.channels, 0) if self._started else []
        self._decoders = {name: _Decoder(wire, name) for name in topology.weights}
        self.waiting: tuple[str, ...] = ()  # neighbours that owe this period's symbol
        self.saturated: Sequence[bool] = (False,) * wire.channels

    def receive(self, neighbour: str, value: int) -> None:
        self._decoders[neighbour].feed(value)
        self._decode()

    def tick(self, values: Sequence[float] | None) -> list[int]:
        if values is None:
            scaled = [end.value for end in self._ends]
        else:
            scaled = [self._wire.output_scale * value for value in values]
            if not self._started:
                self._start_at(scaled)
        symbols = []
        for end, value in zip(self._ends, scaled, strict=True):
            symbols.append(end.encode(value) or 0)
            end.decode(symbols[-1])
        self.saturated = [end.saturated for end in self._ends]
        self.waiting = tuple(self._decoders)
        self._decode()
        sent = [*self._frames, *symbols]
        self._frames = []
        return sent

    def _start_at(self, starts: Sequence[float]) -> None:
        self._started = True
        self._ends = list(map(self._wire.encoder, starts))
        self._frames = [value for start in starts for value in self._wire.pack_start(start)]

    def _decode(self) -> None:
        self.waiting = tuple(
            name for name in self.waiting if not self._decoders[name].take_period()
        )

    def start_afresh(self) -> None:
        """In lockstep only the start is a frame, so the symbols must follow any jump."""

    def own_values(self) -> list[float]:
        return self._values(self._ends) if self._started else []

    def synchronised_values(self) -> dict[str, list[float]]:
        decoders = self._decoders.items()
        return {name: self._values(one.ends) for name, one in decoders if one.started}

    def last_values(self, neighbour: str) -> list[float]:
        return self.synchronised_values().get(neighbour, [])

    def _values(self, ends: Sequence[Encoder]) -> list[float]:
        return [end.value / self._wire.output_scale for end in ends]

    def statuses(self) -> dict[str, Status]:
        return dict.fromkeys(self._decoders, Status.SYNCHRONISED)

    def warnings(self) -> list[str]:
        return []
