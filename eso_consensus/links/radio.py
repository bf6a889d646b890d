"""One end of a shared line. It does no I/O, and its caller tells it the time.

It decodes its own agents' streams, and sends their values in its turn. To those agents it plays
each far neighbour, with a stream of its own. A packet needs no earlier one, so the line has no
repairs: a lost packet only leaves a value a round older.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .forecast import Forecast
from .line import Counts, Line, Packet, Part
from .orders import SharedReference, Stop
from .reception import Reception, Trouble
from .resync import Pace, Receiver, Sender, Status
from .signature import REJECTED, Signer, Verdict
from .topology import Topology
from .turns import Turns
from .wire import GO, WAIT, Notice, Wire, request_for

HORIZON = 2.5  # rounds for which a leader's motion is carried on; enough to span a lost packet
LATE_ROUNDS = 3.5  # of silence, after which the group waits for an end: two packets are lost
LATEST_ECHO = 10.0  # seconds, or the timeout if longer; far more than any adapter holds a packet
DIAGNOSIS = 8  # rounds, and at least so many seconds, so that one bad packet is no trouble


@dataclass
class Traffic:
    """What one poll gives."""

    data: bytes = b""  # to be written to the line now
    streams: list[tuple[str, list[int]]] = field(default_factory=list)  # far agents' values
    reference: list[float] | None = None  # in the units that are sent
    stop: bool = False


class EndSetup(NamedTuple):
    """What one end knows beside the line."""

    end: int
    topologies: Mapping[str, Topology]  # of its own agents
    leaders: Collection[str]  # far agents whose motion is forecast. None depends on this end
    repair_interval: float
    timeout: float


class RadioNode:
    def __init__(
        self,
        line: Line,
        wire: Wire,
        setup: EndSetup,
        now: float,
        rng: Callable[[], float],
        signer: Signer | None = None,
    ) -> None:
        end = setup.end
        others = set(range(len(line.speakers))) - {end}
        self._line = line
        self._end = end
        self._signer = signer
        self._wire = wire
        self._timeout = setup.timeout
        self._step = line.step * wire.unit
        self._turns = Turns(line, end, now, rng)
        self._reception = Reception(line, end)
        self.stop = Stop(others)
        self._reference = SharedReference()

        pace = Pace.of(wire, setup.repair_interval)
        self.near = {name: Receiver(wire, pace.check, pace.repair) for name in line.speakers[end]}
        self._remainders = {name: [0.0] * wire.channels for name in self.near}

        self.far: dict[str, Sender] = {}
        self._forecasts: dict[str, Forecast] = {}
        # For each near agent, a far one whose stream can carry our requests for a resync.
        self._requesters: dict[str, str] = {}
        deaf = {name for topology in setup.topologies.values() for name in topology.deaf}
        for listener, topology in setup.topologies.items():
            for name in topology.heard:
                if name in setup.topologies:
                    continue
                frame_interval = pace.frame if name in deaf else math.inf
                horizon = HORIZON * line.round if name in setup.leaders else 0.0
                self.far[name] = Sender(wire, pace.check, pace.repair, frame_interval)
                self._forecasts[name] = Forecast(horizon, line.round)
                self._requesters.setdefault(listener, name)

        self._parts = dict.fromkeys(self.far, Part(False, GO))
        self._roll = next((topology.roll for topology in setup.topologies.values()), None)

        self._heard_at = dict.fromkeys(others, now)
        self._proven_at = dict.fromkeys(others, -math.inf)
        self._tick_at = now
        self._diagnosed_at = now
        self._sent = deque[bytes](maxlen=math.ceil(max(LATEST_ECHO, setup.timeout) / line.round))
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
            self._warn_too_large("the reference")
        else:
            self._reference.give(counts, now)

    def _warn_too_large(self, what: str) -> None:
        mend = "Raise bridge.value_bits at every end."
        self._problems[f"{what} is too large for the line, and is not sent. {mend}"] = None

    def poll(self, now: float, data: bytes = b"", unread: float = 0.0) -> Traffic:
        """Take the bytes that have come. They may have lain `unread` seconds in the port."""
        traffic = Traffic()
        for packet, raw in self._reception.feed(data):
            if packet.end != self._end:
                if not self._is_true(packet, raw, now, unread):
                    continue
                self._turns.hear(packet.end, len(raw), now, unread)
                sent_at = now - self._line.transit(len(raw)) - unread
                self._hear(packet, now, sent_at, traffic)
            elif raw not in self._sent:
                self._problems["a second bridge sends for these agents. Stop one of them."] = None
        if self._turns.take(now):
            traffic.data = self._line.pack(self._packet(now), self._signer)
            self._sent.append(traffic.data)
        if now >= self._tick_at:
            self._tick_at = max(self._tick_at + self._wire.period, now)
            self._tick(now, traffic)
        return traffic

    def _is_true(self, packet: Packet, raw: bytes, now: float, unread: float) -> bool:
        verdict = self._signer.check(packet.end, raw[:-2]) if self._signer else Verdict.TRUE
        if verdict is Verdict.UNPROVEN and now - self._proven_at[packet.end] > self._timeout:
            self._turns.hear(packet.end, len(raw), now, unread)  # or the proofs would collide
        elif verdict is Verdict.TRUE:
            self._proven_at[packet.end] = now
        elif verdict is not Verdict.UNPROVEN:
            self._problems[REJECTED] = None
        return verdict is Verdict.TRUE

    def _hear(self, packet: Packet, now: float, sent_at: float, traffic: Traffic) -> None:
        self._heard_at[packet.end] = sent_at
        traffic.stop |= self.stop.hear(packet.end, packet.stop)
        if packet.age is None:
            self._hear_values(packet, now, sent_at, traffic)
            return
        # With the gap, no lateness can make a copy seem newer than its original.
        given_at = sent_at - packet.age - self._line.gap
        if self._reference.hear(packet.counts, given_at):
            traffic.reference = self._values(packet.counts)

    def _values(self, counts: Counts) -> list[float]:
        return [count * self._step for count in counts if count is not None]

    def _hear_values(self, packet: Packet, now: float, sent_at: float, traffic: Traffic) -> None:
        width = self._wire.channels
        # A value is half a period old, on average, when its turn comes.
        measured_at = sent_at - self._line.delay - self._wire.period / 2
        for i, name in enumerate(self._line.speakers[packet.end]):
            if name not in self.far:
                continue
            if packet.parts:
                self._parts[name] = packet.parts[i]
                traffic.streams.append((name, self._wire.pack_notice(packet.parts[i].notice)))
            forecast = self._forecasts[name]
            counts = packet.counts[i * width : (i + 1) * width]
            if None in counts:
                forecast.forget()
                continue
            values = self._values(counts)
            forecast.take(values, measured_at)
            frames = self.far[name].leap(forecast.at(now) or values, self._parts[name].idle)
            traffic.streams.append((name, frames))

    def _packet(self, now: float) -> Packet:
        reference = self._reference
        stop = self.stop.tell()
        if reference.takes_turn() and reference.counts:
            return Packet(self._end, stop, reference.counts, now - reference.given_at)
        counts = tuple(count for name in self.near for count in self._counts(name))
        parts = tuple(Part(near.idle, near.notice) for near in self.near.values() if self._roll)
        return Packet(self._end, stop, counts, parts=parts)

    def _counts(self, name: str) -> Sequence[float | None]:
        """Each rounding is carried to the next turn. A lasting one would make the group drift."""
        receiver = self.near[name]
        line = self._line
        if receiver.status is Status.SYNCHRONISED:
            pairs = zip(receiver.states, self._remainders[name], strict=True)
            exact = [state.value / line.step + carry for state, carry in pairs]
            counts = [count for count in map(line.carried, exact) if count is not None]
            if len(counts) == len(exact):
                self._remainders[name] = [a - b for a, b in zip(exact, counts, strict=True)]
                return counts
            self._warn_too_large(f"the value of {name}")
        return [None] * line.channels

    def _tick(self, now: float, traffic: Traffic) -> None:
        silent = [end for end, time in self._heard_at.items() if now - time > self._timeout]
        for end in silent:
            for name in self.far.keys() & self._line.speakers[end]:
                self._forecasts[name].forget()
        sent = {
            name: far.tick(self._forecasts[name].at(now), self._parts[name].idle)
            for name, far in self.far.items()
        }
        for name, receiver in self.near.items():
            if receiver.tick() and name in self._requesters:
                sent[self._requesters[name]].append(request_for(name))
        for name, notice in self._notices(now):
            sent[name] += self._wire.pack_notice(notice)
        traffic.streams += [item for item in sent.items() if item[1]]
        if now - self._diagnosed_at >= DIAGNOSIS * max(1.0, self._line.round):
            self._diagnosed_at = now
            self._diagnose(silent)

    def _notices(self, now: float) -> Iterator[tuple[str, Notice]]:
        """Each far agent's last one. That is a wait if its end is late, and none if it is gone."""
        if self._roll is None:
            return
        for end, heard_at in self._heard_at.items():
            late = now - heard_at > LATE_ROUNDS * self._line.round
            for name in self._line.speakers[end] if now - heard_at <= self._timeout else ():
                if name in self.far and (self.far[name].states or self._parts[name].notice != GO):
                    idle, notice = self._parts[name]
                    waits = late and notice == GO and not idle
                    yield name, Notice(WAIT, self._roll.reach) if waits else notice

    def _diagnose(self, silent: list[int]) -> None:
        self.trouble = self._reception.diagnose()
        self.warnings = list(self._problems)
        self._problems = {}
        if self.trouble:
            self.warnings.append(self.trouble.value)
        elif silent:
            ends = ", ".join(f"bridge_{end + 1}" for end in silent)
            self.warnings.append(f"silence from {ends}. Check that it runs, and its radio.")
