"""A shared half-duplex line, byte for byte, between the radio nodes that the bridges run."""

import heapq
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..links.line import LATE
from ..links.radio import RadioNode, Traffic
from ..scenario.links import make_line, make_radio_node
from ..scenario.resolved import Scenario
from ..scenario.schema import Faults

CLOCK_ERROR = 1e-4  # the ends' clocks run this much fast and slow, in turn
START_SPREAD = 2.0  # seconds within which the ends start, at random


@dataclass
class Burst:
    """Bytes on the air. The line is dead until `free`."""

    end: int
    data: bytes
    start: float
    free: float
    jammers: list[set[int]]  # for each byte, the other ends that were sending meanwhile


class Arrival(NamedTuple):
    """A part of a burst, as an adapter hands it to its host."""

    time: float
    order: int  # breaks ties
    listener: int
    burst: Burst
    part: slice


class Air:
    """Every other end hears its own echo. An end is dead while its first agent is.

    With `air_baud`, a radio waits for a whole packet before it passes it on, at both ends.
    """

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.bridge
        self._scenario = scenario
        self._line = make_line(scenario)
        self._faults = scenario.faults or Faults()
        self._ends = scenario.bridge.ends
        self._rng = random.Random(f"air {scenario.seed}")
        self._clock_rates = [1 + CLOCK_ERROR * (-1) ** end for end in range(len(self._ends))]
        self._clock_offsets = [self._rng.uniform(0, 1e3) for _ in self._ends]
        self.stations: dict[int, RadioNode] = {}  # of the ends that are alive
        self._due = [self._rng.uniform(0, START_SPREAD) for _ in self._ends]  # the next polls
        self._arrivals: list[Arrival] = []
        self._order = itertools.count()
        self._bursts = list[Burst]()
        self._handed_at = [0.0] * len(self._ends)
        self.sent = 0  # bytes
        self.collided = 0  # bytes
        self.warnings: dict[str, None] = {}  # all that any end has had

    def clock(self, end: int, time: float) -> float:
        return self._clock_rates[end] * time + self._clock_offsets[end]

    def _back_at(self, end: int, time: float) -> float:
        """When the end is alive again, which is `time` if it is now."""
        first = self._ends[end].agents[:1]
        spans = [(r.time, r.time + r.downtime) for r in self._faults.restarts if r.agent in first]
        return max([time, *(back for death, back in spans if death <= time)])

    def _parted(self, a: int, b: int, time: float) -> bool:
        """Whether an outage has cut one of two ends off from the other."""
        ends = self._ends[a].agents, self._ends[b].agents
        return a != b and any(o.is_on(time) and o.parts(*ends) for o in self._faults.outages)

    def run(self, until: float) -> Iterator[tuple[int, Traffic]]:
        """Poll each radio node whenever it is due or bytes reach it, and yield what it gives."""
        while True:
            time = min(self._due)
            data = b""
            end = self._due.index(time)
            if self._arrivals and self._arrivals[0].time <= min(time, until):
                time, _, end, burst, part = heapq.heappop(self._arrivals)
                if end not in self.stations:
                    continue
                data = self._as_heard(burst, part, end)
            elif time > until:
                return
            if (back := self._back_at(end, time)) > time:
                self.stations.pop(end, None)
                self._due[end] = back
                continue
            yield end, self._poll(end, time, data)

    def _poll(self, end: int, time: float, data: bytes) -> Traffic:
        now = self.clock(end, time)
        if end not in self.stations:
            self.stations[end] = make_radio_node(self._scenario, end, now, self._rng.random)
        node = self.stations[end]
        traffic = node.poll(now, data)
        wait = max(0.0, node.due - now) / self._clock_rates[end]
        self._due[end] = time + wait + 1e-9  # rounding must not leave it just short of its time
        for warning in node.warnings:
            self.warnings[f"bridge_{end + 1}: {warning}"] = None
        if traffic.data:
            self._send(end, traffic.data, time)
        return traffic

    def _send(self, end: int, data: bytes, time: float) -> None:
        line = self._line
        start = time + line.port_time(len(data)) if line.air_baud else time
        free = start + len(data) * line.airtime(1) + line.turnaround
        burst = Burst(end, data, start, free, [set() for _ in data])
        self._bursts = [other for other in self._bursts if other.free > time]
        for other in self._bursts:
            self._jam(burst, other)
            self._jam(other, burst)
        self._bursts.append(burst)
        self.sent += len(data)
        for listener in range(len(self._ends)):
            heard = self._reaches(burst, listener)
            cut = self._rng.randrange(len(data))  # an adapter may split a packet anywhere
            if heard:
                self._hand_over(burst, slice(0, cut), listener)
                self._hand_over(burst, slice(cut, len(data)), listener)

    def _reaches(self, burst: Burst, listener: int) -> bool:
        if listener == burst.end:
            return listener % 2 == 0
        lost = self._rng.random() < self._faults.loss
        return not lost and not self._parted(burst.end, listener, burst.start)

    def _hand_over(self, burst: Burst, part: slice, listener: int) -> None:
        line = self._line
        if line.air_baud:
            received = burst.start + line.airtime(len(burst.data)) + line.port_time(part.stop)
        else:
            received = burst.start + part.stop * line.airtime(1)
        least, most = self._faults.delays
        late = line.latency + least + self._rng.uniform(0, LATE + (most - least))
        time = max(self._handed_at[listener], received + late)  # bytes keep their order
        self._handed_at[listener] = time
        heapq.heappush(self._arrivals, Arrival(time, next(self._order), listener, burst, part))

    def _jam(self, burst: Burst, other: Burst) -> None:
        byte = self._line.airtime(1)
        for i, jammers in enumerate(burst.jammers):
            if other.start - byte < burst.start + i * byte < other.free:
                if not jammers:
                    self.collided += 1
                jammers.add(other.end)

    def _as_heard(self, burst: Burst, part: slice, listener: int) -> bytes:
        data = bytearray(burst.data[part])
        for i, jammers in enumerate(burst.jammers[part]):
            jammed = any(not self._parted(end, listener, burst.start) for end in jammers)
            if jammed or self._rng.random() < self._faults.damage:
                data[i] ^= self._rng.randrange(1, 256)
        return bytes(data)
