"""One end of a shared line. It does no I/O, and its caller tells it the time.

It decodes its own agents' streams, and sends their values in its turn. To those agents it plays
each far neighbour, with a stream of its own. A packet needs no earlier one, so the line has no
repairs: a lost packet only leaves a value a round older.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..control.topology import Topology
from .forecast import Forecast
from .line import Line, Packet
from .orders import SharedReference, Stop
from .reception import Reception, Trouble
from .resync import Pace, Receiver, Sender, Status
from .turns import Turns
from .wire import Wire, request_for

HORIZON = 2.5  # rounds for which a leader's motion is carried on
DIAGNOSIS = 8  # rounds over which the line is judged, and at least so many seconds


@dataclass
class Traffic:
    """What one poll gives."""

    data: bytes = b""  # to be written to the line now
    streams: list[tuple[str, list[int]]] = field(default_factory=list)  # far agents' values
    reference: list[float] | None = None  # in the units that are sent
    stop: bool = False


class Seat(NamedTuple):
    """What one end knows beside the line."""

    end: int
    places: Mapping[str, Topology]  # of its own agents
    leaders: Collection[str]  # far agents whose motion is forecast. None depends on this end
    repair_interval: float
    timeout: float


class RadioNode:
    def __init__(
        self, line: Line, wire: Wire, seat: Seat, now: float, rng: Callable[[], float]
    ) -> None:
        end = seat.end
        places = seat.places
        self._line = line
        self._end = end
        self._wire = wire
        self._timeout = seat.timeout
        self._step = line.step * wire.unit
        pace = Pace.of(wire, seat.repair_interval)
        self._turns = Turns(line, end, now, rng)
        self._reception = Reception(line, end)
        others = set(range(len(line.speakers))) - {end}
        self.stop = Stop(others)
        self._reference = SharedReference()
        self.near = {name: Receiver(wire, pace.check, pace.repair) for name in line.speakers[end]}
        self._carries = {name: [0.0] * wire.channels for name in self.near}
        far = {n: [o for o in place.weights if o not in places] for n, place in places.items()}
        deaf = {other for place in places.values() for other in place.deaf}
        self.far = {
            name: Sender(wire, pace.check, pace.repair, pace.frame if name in deaf else math.inf)
            for names in far.values()
            for name in names
        }
        self._askers = {name: far[name][0] for name in self.near if far[name]}
        self._forecasts = {
            name: Forecast(HORIZON * line.round if name in seat.leaders else 0.0, line.round)
            for name in self.far
        }
        self._heard_at = dict.fromkeys(others, now)
        self._tick_at = now
        self._judged_at = now
        self._sent = [b"", b""]
        self._problems: dict[str, None] = {}  # since the last diagnosis
        self.trouble: Trouble | None = None
        self.warnings: list[str] = []

    @property
    def due(self) -> float:
        """When it must be polled, if no byte comes before."""
        return min(self._turns.due, self._tick_at)

    def take(self, agent: str, values: Iterable[int]) -> None:
        """Values from the stream of one of this end's agents."""
        for value in values:
            if agent in self.near:
                self.near[agent].feed(value)
            if value > self._wire.codec.max_symbol:
                for name, sender in self.far.items():
                    if value == request_for(name):
                        sender.ask()

    def steer(self, reference: Sequence[float], now: float) -> None:
        """A new reference was given at this end, in the units that are sent."""
        counts = tuple(self._line.carried(value / self._step) for value in reference)
        if len(counts) != self._line.channels:
            return
        if None in counts:
            self._beyond("the reference")
        else:
            self._reference.give(counts, now)

    def _beyond(self, what: str) -> None:
        mend = "Raise bridge.value_bits at every end."
        self._problems[f"{what} is too large for the line, and is not sent. {mend}"] = None

    def poll(self, now: float, data: bytes = b"", unread: float = 0.0) -> Traffic:
        """Take the bytes that have come. They may have lain `unread` seconds in the port."""
        traffic = Traffic()
        for packet, raw in self._reception.feed(data):
            if packet.end != self._end:
                self._turns.hear(packet.end, len(raw), now, unread)
                self._hear(packet, now, now - self._line.airtime(len(raw)) - unread, traffic)
            elif raw not in self._sent:
                self._problems["a second end speaks for these agents. Stop one of them."] = None
        if self._turns.take(now):
            traffic.data = self._line.pack(self._packet(now))
            self._sent = [self._sent[1], traffic.data]
        if now >= self._tick_at:
            self._tick_at = max(self._tick_at + self._wire.period, now)
            self._tick(now, traffic)
        return traffic

    def _hear(self, packet: Packet, now: float, sent_at: float, traffic: Traffic) -> None:
        self._heard_at[packet.end] = sent_at
        width = self._wire.channels
        traffic.stop |= self.stop.hear(packet.end, packet.stop)
        values = [count * self._step for count in packet.counts if count is not None]
        if packet.age is not None:  # no lateness may make a copy seem newer than its original
            if self._reference.hear(packet.counts, sent_at - packet.age - self._line.gap):
                traffic.reference = values
            return
        for i, name in enumerate(self._line.speakers[packet.end]):
            counts = packet.counts[i * width : (i + 1) * width]
            values = [count * self._step for count in counts if count is not None]
            if (forecast := self._forecasts.get(name)) and len(values) < width:
                forecast.forget()
            elif forecast:  # a value is half a period old, on average, when its turn comes
                forecast.take(values, sent_at - self._line.latency - self._wire.period / 2)
                traffic.streams.append((name, self.far[name].leap(forecast.at(now) or values)))

    def _packet(self, now: float) -> Packet:
        reference = self._reference
        stop = self.stop.tell()
        if reference.takes_turn() and reference.counts:
            return Packet(self._end, stop, reference.counts, now - reference.given_at)
        return Packet(self._end, stop, tuple(c for name in self.near for c in self._counts(name)))

    def _counts(self, name: str) -> Sequence[float | None]:
        """Each rounding is carried to the next turn. A lasting one would make the group drift."""
        receiver = self.near[name]
        line = self._line
        if receiver.status is Status.SYNCHRONISED:
            pairs = zip(receiver.states, self._carries[name], strict=True)
            exact = [state.value / line.step + carry for state, carry in pairs]
            counts = [count for count in map(line.carried, exact) if count is not None]
            if len(counts) == len(exact):
                self._carries[name] = [a - b for a, b in zip(exact, counts, strict=True)]
                return counts
            self._beyond(f"the value of {name}")
        return [None] * line.channels

    def _tick(self, now: float, traffic: Traffic) -> None:
        silent = [end for end, time in self._heard_at.items() if now - time > self._timeout]
        for name in (n for end in silent for n in self._line.speakers[end] if n in self.far):
            self._forecasts[name].forget()
        sent = {name: far.tick(self._forecasts[name].at(now)) for name, far in self.far.items()}
        for name, receiver in self.near.items():
            if receiver.tick() and name in self._askers:
                sent[self._askers[name]].append(request_for(name))
        traffic.streams += [item for item in sent.items() if item[1]]
        if now - self._judged_at >= DIAGNOSIS * max(1.0, self._line.round):
            self._judged_at = now
            self.trouble = self._reception.diagnose()
            self.warnings = list(self._problems)
            self._problems = {}
            if self.trouble:
                self.warnings.append(self.trouble.value)
            elif silent:
                ends = ", ".join(f"bridge_{end + 1}" for end in silent)
                self.warnings.append(f"silence from {ends}. Check that it runs, and its radio.")
