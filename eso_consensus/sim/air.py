"""A shared half-duplex line, byte for byte, between the stations that the bridge nodes run."""

import heapq
import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass

from ..assembly.line import make_line, make_radio_node
from ..links.line import LATE
from ..links.radio import RadioNode, Traffic
from ..scenario.schema import Faults, Scenario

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


class Air:
    """Every other end hears its own echo. An end is dead while its first agent is."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.bridge
        self._scenario = scenario
        self._line = make_line(scenario)
        self._faults = scenario.faults or Faults()
        self._ends = scenario.bridge.ends
        self._rng = rng = random.Random(f"air {scenario.seed}")
        self._clocks = [
            (1 + CLOCK_ERROR * (-1) ** end, rng.uniform(0, 1e3)) for end in range(len(self._ends))
        ]
        self._born = [rng.uniform(0, START_SPREAD) for _ in self._ends]
        self.stations: dict[int, RadioNode] = {}  # of the ends that are alive
        self._due = list(self._born)  # when each is next polled
        self._arrivals: list[tuple[float, int, int, Burst, slice]] = []
        self._order = itertools.count()
        self._bursts = list[Burst]()
        self._handed_at = [0.0] * len(self._ends)
        self.sent = self.collided = 0  # bytes
        self.warnings: dict[str, None] = {}  # all that any station has had

    def clock(self, end: int, time: float) -> float:
        rate, offset = self._clocks[end]
        return rate * time + offset

    def _back_at(self, end: int, time: float) -> float:
        """When the end is alive again, which is `time` if it is now."""
        first = self._ends[end].agents[:1]
        spans = [(r.time, r.time + r.downtime) for r in self._faults.restarts if r.agent in first]
        return max([time, *(back for death, back in spans if death <= time)])

    def _parted(self, a: int, b: int, time: float) -> bool:
        return any(
            bool({*self._ends[a].agents} & {*o.agents})
            != bool({*self._ends[b].agents} & {*o.agents})
            for o in self._faults.outages
            if o.start <= time < o.start + o.duration
        )

    def run(self, until: float) -> Iterator[tuple[int, Traffic]]:
        """Poll each station whenever it is due or bytes reach it, and yield what it gives."""
        while True:
            time = min(self._due)
            data = b""
            end = self._due.index(time)
            if self._arrivals and self._arrivals[0][0] <= min(time, until):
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
            now = self.clock(end, time)
            if end not in self.stations:
                self.stations[end] = make_radio_node(self._scenario, end, now, self._rng.random)
            traffic = self.stations[end].poll(now, data)
            self._due[end] = time + max(0.0, self.stations[end].due - now) / self._clocks[end][0]
            self._due[end] += 1e-9
            for warning in self.stations[end].warnings:
                self.warnings[f"bridge_{end + 1}: {warning}"] = None
            if traffic.data:
                self._send(end, traffic.data, time)
            yield end, traffic

    def _send(self, end: int, data: bytes, time: float) -> None:
        line = self._line
        rng = self._rng
        byte = self._line.airtime(1)
        free = time + len(data) * byte + line.turnaround
        burst = Burst(end, data, time, free, [set() for _ in data])
        self._bursts = [other for other in self._bursts if other.free > time]
        for other in self._bursts:
            self._jam(burst, other)
            self._jam(other, burst)
        self._bursts.append(burst)
        self.sent += len(data)
        for listener in range(len(self._ends)):
            if listener == end:
                heard = end % 2 == 0
            else:
                heard = rng.random() >= self._faults.loss and not self._parted(end, listener, time)
            cut = rng.randrange(len(data))
            for part in (slice(0, cut), slice(cut, len(data))) if heard else ():
                late = line.latency + self._faults.delay + rng.uniform(0, LATE)
                at = max(self._handed_at[listener], time + part.stop * byte + late)
                self._handed_at[listener] = at
                heapq.heappush(self._arrivals, (at, next(self._order), listener, burst, part))

    def _jam(self, burst: Burst, other: Burst) -> None:
        byte = self._line.airtime(1)
        for i, jammers in enumerate(burst.jammers):
            if other.start - byte < burst.start + i * byte < other.free:
                self.collided += not jammers
                jammers.add(other.end)

    def _as_heard(self, burst: Burst, part: slice, listener: int) -> bytes:
        data = bytearray(burst.data[part])
        for i, jammers in enumerate(burst.jammers[part]):
            jammed = any(not self._parted(end, listener, burst.start) for end in jammers)
            if jammed or self._rng.random() < self._faults.damage:
                data[i] ^= self._rng.randrange(1, 256)
        return bytes(data)
