"""Real-time links that notice when they are out of step, and repair themselves.

These state machines do no I/O and have no clock: they count calls of `tick`.
"""

import math
from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..control.topology import Topology
from . import wire as w
from .codec import State

CHECK_INTERVAL = 1.0  # seconds between checks on a healthy link
WARY_TIME = 3.0  # seconds of frequent checks after a request
SILENT_CHECKS = 3.5  # check intervals without a sign of life
UNASKED_FRAMES = 3  # repair intervals between frames, for a listener that cannot ask for one
TURN_TICKS = 5  # periods for neighbours to settle on the same turn of an angle that wraps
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
        self._phase = self._wary = self._since_check = self._since_frame = 0
        self._asked = False

    def ask(self) -> None:
        self._asked = True
        self._wary = round(WARY_TIME / self._wire.period)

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
        self._wary = max(0, self._wary - 1)
        if self._since_frame >= (self._repair_ticks if self._asked else self._frame_ticks):
            sent += self._frames()
        elif self._since_check >= (self._repair_ticks if self._wary else self._check_ticks):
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
        self.known = False  # whether it has ever been in step
        self.nonsense = 0  # values that mean nothing
        self._reader = w.FrameReader()
        self._phase = self._quiet = self._pause = self._astray = 0
        self._stranger = -1
        self._sightings = 0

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
        self._sightings = self._sightings + 1 if fingerprint == self._stranger else 1
        self._stranger = fingerprint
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
        elif self._sightings >= FOREIGN_FRAMES:
            self.status = Status.FOREIGN

    @property
    def lost(self) -> bool:
        """Whether it is silent, or has been out of step for longer than a repair should take."""
        return self.status is Status.SILENT or self._astray > self._check_ticks

    def tick(self) -> bool:
        """Let one period pass. Return whether to ask the neighbour for a frame."""
        self._quiet += 1
        self._astray = 0 if self.status is Status.SYNCHRONISED else self._astray + 1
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

    def __init__(self, wire: w.Wire, place: Topology, repair_interval: float) -> None:
        check_ticks, repair_ticks, frame_ticks = Pace.of(wire, repair_interval)
        self._unit = wire.unit
        self._place = place
        self._address = w.request_for(place.name)
        self.targets = list(place.targets)
        self.rates = list(place.rates)
        self._period = wire.period
        self.sender = Sender(
            wire, check_ticks, repair_ticks, frame_ticks if place.one_way else math.inf
        )
        self.receivers = {
            name: Receiver(wire, frame_ticks if name in place.deaf else check_ticks, repair_ticks)
            for name in place.weights
        }
        self._shifts = [0.0] * wire.channels  # whole turns that are added to the values
        self._apart = 0  # periods for which a neighbour has been over half a turn away

    @property
    def saturated(self) -> Sequence[bool]:
        return self.sender.saturated

    def receive(self, neighbour: str, value: int) -> None:
        self.receivers[neighbour].feed(value)
        if value == self._address:
            self.sender.ask()

    def tick(self, values: Sequence[float] | None) -> list[int]:
        """Encode `values`, or stay out of the group if there are none. Return what to send."""
        if values is not None and any(self._place.turns):
            values = self._turned(values)
        if self.rates and self.sender.states:  # the reference waits for an agent that is out
            self.targets = [
                t + r * self._period for t, r in zip(self.targets, self.rates, strict=True)
            ]
        sent = self.sender.tick(values)
        for name, receiver in self.receivers.items():
            if receiver.tick() and name not in self._place.deaf:
                sent.append(w.request_for(name))
        return sent

    def _pulls(self) -> list[tuple[float, list[float]]]:
        """The weight and the values of the reference, and of each neighbour that is in step."""
        place = self._place
        unit = self._unit
        targets = self.targets
        if self.rates and place.leads:
            targets = [t + r * s for t, r, s in zip(targets, self.rates, place.leads, strict=True)]
        found = [(place.pin, targets)] if place.pin else []
        for name, weight in place.weights.items():
            if (receiver := self.receivers[name]).status is Status.SYNCHRONISED or (
                receiver.known and name in place.passive
            ):
                found.append((weight, [state.value * unit for state in receiver.states]))
        return found

    def _turned(self, values: Sequence[float]) -> list[float]:
        """Count each angle that wraps in the turn that is nearest to the first pull.

        That pull leads to the reference or to one root, so no cycle of the graph can stay wound
        round the circle, as it could if every difference were wrapped.
        """
        place = self._place
        pulls = self._pulls()
        apart = False
        in_step = [
            name for name in place.weights if self.receivers[name].status is Status.SYNCHRONISED
        ]
        guided = place.pin or (in_step and in_step[0] in place.guides)
        for c, turn in enumerate(place.turns):
            gaps = [
                round((far[c] - values[c] - self._shifts[c]) / turn) for _, far in pulls if turn
            ]
            apart = apart or any(gaps)
            if guided and gaps and gaps[0]:
                self._shifts[c] += gaps[0] * turn
                self.sender.states = []  # a frame tells the neighbours
        self._apart = self._apart + 1 if apart else 0
        return [value + shift for value, shift in zip(values, self._shifts, strict=True)]

    def coupling(self) -> list[float]:
        """For each channel, Σ a_ij·(ξ_j − ξ_i) over the neighbours in step and the reference."""
        totals = [0.0] * len(self._shifts)
        pulls = self._pulls()
        for c, state in enumerate(self.sender.states):
            own = state.value * self._unit
            turn = self._place.turns[c] if self._apart <= TURN_TICKS else 0.0
            for weight, far in pulls:
                totals[c] += weight * (math.remainder(far[c] - own, turn) if turn else far[c] - own)
        return totals

    @property
    def cut_off(self) -> bool:
        return any(receiver.lost for receiver in self.receivers.values())

    def last_heard(self, columns: int) -> list[list[float]]:
        """For each channel, each neighbour's last ξ. It is NaN for the unheard, and beyond them."""
        receivers = self.receivers.values()
        spare = [math.nan] * (columns - len(self.receivers))
        return [
            [r.states[c].value * self._unit if r.known else math.nan for r in receivers] + spare
            for c in range(len(self._shifts))
        ]

    def statuses(self) -> dict[str, Status]:
        return {name: receiver.status for name, receiver in self.receivers.items()}

    def warnings(self) -> list[str]:
        found = []
        for name, receiver in self.receivers.items():
            if receiver.status is Status.FOREIGN:
                found.append(f"{name} has other protocol values. Give both the same scenario.")
            if receiver.nonsense:
                found.append(f"{name}/symbol carried values that mean nothing. Check its sender.")
        return found
