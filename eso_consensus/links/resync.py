"""Real-time links that notice when a decoder has lost its encoder, and resynchronise it.

These state machines do no I/O and have no clock: they count calls of `tick`.
"""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..core.codec import State
from . import wire as w
from .topology import Topology

CHECK_INTERVAL = 1.0  # seconds between checks on a healthy link
ALERT_TIME = 3.0  # seconds of frequent checks after a request
SILENT_CHECKS = 3.5  # check intervals without a sign of life
UNASKED_FRAMES = 3  # repair intervals between frames, for a listener that cannot ask for one
FOREIGN_FRAMES = 3  # frames with the same wrong fingerprint that rule out damage


class Status(Enum):
    SILENT = "silent"
    UNSYNCHRONISED = "out of step"
    SYNCHRONISED = "in step"
    FOREIGN = "other protocol values"


class Pace(NamedTuple):
    """Periods between checks, between attempts at a repair, and between unasked frames."""

    check: int
    repair: int
    frame: int

    @classmethod
    def of(cls, wire: w.Wire, repair_interval: float) -> "Pace":
        check = max(1, round(CHECK_INTERVAL / wire.period))
        repair = min(check, max(1, round(repair_interval / wire.period)))
        return cls(check, repair, min(check, UNASKED_FRAMES * repair))


class Sender:
    """The encoder, with the checks and frames that let any decoder follow it."""

    def __init__(
        self, wire: w.Wire, check_ticks: int, repair_ticks: int, frame_ticks: float
    ) -> None:
        self._wire = wire
        self._check_ticks = check_ticks
        self._repair_ticks = repair_ticks
        self._frame_ticks = frame_ticks  # between frames that nobody has asked for
        self.states: list[State] = []  # one for each channel; none while out of the group
        self._quiet = (0,) * wire.channels, (False,) * wire.channels
        self.symbols: Sequence[int]
        self.saturated: Sequence[bool]
        self.symbols, self.saturated = self._quiet
        self._phase = 0  # which modulus the next check uses
        self._alert_for = 0  # periods for which checks are still sent often
        self._since_check = 0
        self._since_frame = 0
        self._asked = False

    def ask(self) -> None:
        self._asked = True
        self._alert_for = round(ALERT_TIME / self._wire.period)

    def _units(self, values: Sequence[float]) -> list[float]:
        return [max(-w.MAX_UNITS, min(w.MAX_UNITS, value / self._wire.unit)) for value in values]

    def leap(self, values: Sequence[float]) -> list[int]:
        """Go straight to `values` and to the finest scale, where holding them takes no symbol."""
        level = self._wire.lattice.last_level
        self.states = [State(float(round(value)), level) for value in self._units(values)]
        return self._frames()

    def tick(self, values: Sequence[float] | None) -> list[int]:
        self.symbols, self.saturated = self._quiet
        before = self.states
        codec = self._wire.lattice
        if values is None:
            self.states = []
            return [w.LEAVE] if before else []
        units = self._units(values)
        if not before:
            # Starting at the true value, not at 0, keeps a newcomer from jolting the group.
            self.states = [State(float(round(value))) for value in units]
            return self._frames()
        self.symbols, self.saturated = zip(*map(codec.encode, before, units), strict=True)
        self.states = list(map(codec.advance, before, self.symbols))
        sent = [] if self.states == before else [*self.symbols]
        self._since_check += 1
        self._since_frame += 1
        self._alert_for = max(0, self._alert_for - 1)
        if self._since_frame >= (self._repair_ticks if self._asked else self._frame_ticks):
            sent += self._frames()
        elif self._since_check >= (self._repair_ticks if self._alert_for else self._check_ticks):
            sent.append(w.check_value(self.states, self._phase))
            self._phase = (self._phase + 1) % len(w.MODULI)
            self._since_check = 0
        return sent

    def _frames(self) -> list[int]:
        self._asked = False
        self._since_frame = 0
        self._since_check = 0
        return self._wire.pack(self.states, self._phase)


class Receiver:
    """The decoder of one neighbour. Its state counts only while the status is SYNCHRONISED."""

    def __init__(self, wire: w.Wire, check_ticks: int, repair_ticks: int) -> None:
        self._wire = wire
        self._check_ticks = check_ticks
        self._repair_ticks = repair_ticks
        self.status = Status.SILENT
        self.states = [State()] * wire.channels
        self._symbols: list[int] = []  # of this period, until there is one for each channel
        self._framed: list[State] = []  # likewise
        self.known = False  # whether it has ever been synchronised
        self.nonsense = 0  # values that mean nothing
        self._reader = w.FrameReader()
        self._phase = 0  # which modulus the next check uses
        self._quiet = 0  # periods since the last sign of life
        self._pause = 0  # periods until it may ask for a frame again
        self._unsynchronised_for = 0
        self._last_fingerprint = -1
        self._fingerprint_repeats = 0

    def feed(self, value: int) -> None:
        frame = self._reader.feed(value)
        if abs(value) <= self._wire.codec.max_symbol:
            self._framed = []
            if self.status is Status.SYNCHRONISED:
                self._take(value)
        elif value in w.CHECK:
            self._framed = []
            if self.status is Status.SYNCHRONISED and (
                self._symbols or value != w.check_value(self.states, self._phase)
            ):
                self.status = Status.UNSYNCHRONISED
            self._phase = (self._phase + 1) % len(w.MODULI)
        elif frame:
            self._adopt(*frame)
        elif value == w.LEAVE:
            self.status = Status.SILENT
            return
        elif value not in w.DIGIT and value not in w.START:
            self.nonsense += value not in w.REQUEST
            return
        self._quiet = 0
        if self.status is Status.SILENT:
            self.status = Status.UNSYNCHRONISED

    def _take(self, symbol: int) -> None:
        self._symbols.append(symbol)
        if len(self._symbols) == len(self.states):
            self.states = list(map(self._wire.lattice.advance, self.states, self._symbols))
            self._symbols.clear()

    def _adopt(self, payload: int, fingerprint: int) -> None:
        self._fingerprint_repeats = (
            self._fingerprint_repeats + 1 if fingerprint == self._last_fingerprint else 1
        )
        self._last_fingerprint = fingerprint
        if fingerprint == self._wire.fingerprint:
            channel, state, phase = self._wire.unpack(payload)
            self._framed = self._framed[:channel] + [state] if channel <= len(self._framed) else []
            if len(self._framed) == len(self.states):
                self.states = self._framed
                self._phase = phase
                self._framed = []
                self._symbols = []
                self.status = Status.SYNCHRONISED
                self._pause = 0
                self.known = True
        elif self._fingerprint_repeats >= FOREIGN_FRAMES:
            self.status = Status.FOREIGN

    @property
    def lost(self) -> bool:
        """Whether it is silent, or has been unsynchronised for longer than a repair should take."""
        return self.status is Status.SILENT or self._unsynchronised_for > self._check_ticks

    def tick(self) -> bool:
        """Let one period pass. Return whether to ask the neighbour for a frame."""
        self._quiet += 1
        self._unsynchronised_for = (
            0 if self.status is Status.SYNCHRONISED else self._unsynchronised_for + 1
        )
        self._pause = max(0, self._pause - 1)
        if self._quiet > SILENT_CHECKS * self._check_ticks:
            self.status = Status.SILENT
        if self._pause or self.status is Status.SYNCHRONISED or self.status is Status.SILENT:
            return False
        self._pause = self._check_ticks if self.status is Status.FOREIGN else self._repair_ticks
        return True


class RealTimeLinks:
    """One agent's stream and its neighbours' streams, in real time."""

    waiting: tuple[str, ...] = ()  # in real time, nobody waits

    def __init__(self, wire: w.Wire, topology: Topology, repair_interval: float) -> None:
        pace = Pace.of(wire, repair_interval)
        self._scale = wire.output_scale
        self._value_per_unit = wire.unit / wire.output_scale
        self._deaf = topology.deaf
        self._address = w.request_for(topology.name)
        unasked_frames = pace.frame if topology.one_way else math.inf
        self.sender = Sender(wire, pace.check, pace.repair, unasked_frames)
        self.receivers = {
            name: Receiver(wire, pace.frame if name in topology.deaf else pace.check, pace.repair)
            for name in topology.weights
        }

    @property
    def symbols(self) -> Sequence[int]:
        return self.sender.symbols

    @property
    def saturated(self) -> Sequence[bool]:
        return self.sender.saturated

    @property
    def speaking(self) -> bool:
        return bool(self.sender.states)

    @property
    def cut_off(self) -> bool:
        """Whether some neighbour is lost."""
        return any(receiver.lost for receiver in self.receivers.values())

    def receive(self, neighbour: str, value: int) -> None:
        self.receivers[neighbour].feed(value)
        if value == self._address:
            self.sender.ask()

    def tick(self, values: Sequence[float] | None) -> list[int]:
        """Encode `values`, or stay out of the group if there are none. Return what to send."""
        sent = self.sender.tick(None if values is None else [self._scale * v for v in values])
        for name, receiver in self.receivers.items():
            if receiver.tick() and name not in self._deaf:
                sent.append(w.request_for(name))
        return sent

    def start_afresh(self) -> None:
        """The next values jump, so they go in a frame and not in symbols."""
        self.sender.states = []

    def own_values(self) -> list[float]:
        """As the neighbours decode them. There are none while the agent is out of the group."""
        return self._values(self.sender.states)

    def synchronised_values(self) -> dict[str, list[float]]:
        return {
            name: self._values(receiver.states)
            for name, receiver in self.receivers.items()
            if receiver.status is Status.SYNCHRONISED
        }

    def last_values(self, neighbour: str) -> list[float]:
        """There are none if it has never been synchronised."""
        receiver = self.receivers[neighbour]
        return self._values(receiver.states) if receiver.known else []

    def _values(self, states: Sequence[State]) -> list[float]:
        return [state.value * self._value_per_unit for state in states]

    def statuses(self) -> dict[str, Status]:
        return {name: receiver.status for name, receiver in self.receivers.items()}

    def warnings(self) -> list[str]:
        found = []
        for name, receiver in self.receivers.items():
            if receiver.status is Status.FOREIGN:
                found.append(f"{name} has other protocol values. Give both the same scenario.")
            if receiver.nonsense:
                found.append(f"{name}/symbol carried invalid values. Check its sender.")
        return found
