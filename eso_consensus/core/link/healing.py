"""Real-time links that notice when they are out of step, and repair themselves.

These state machines do no I/O and have no clock: they count calls of `tick`.
"""

from collections.abc import Mapping
from enum import Enum

from . import wire as w
from .codec import State

CHECK_INTERVAL = 1.0  # seconds between checks on a healthy link
WARY_TIME = 3.0  # seconds of frequent checks after a request
SILENT_CHECKS = 3.5  # check intervals without a sign of life
FOREIGN_FRAMES = 3  # frames with the same wrong fingerprint that rule out damage


class Status(Enum):
    SILENT = "silent"
    OUT_OF_STEP = "out of step"
    IN_STEP = "in step"
    FOREIGN = "other protocol values"


class Sender:
    """The encoder, with the checks and frames that let any decoder follow it."""

    def __init__(self, wire: w.Wire, check_ticks: int, repair_ticks: int) -> None:
        self._wire, self._check_ticks, self._repair_ticks = wire, check_ticks, repair_ticks
        self.state: State | None = None  # None while the agent is out of the group
        self.symbol, self.saturated = 0, False
        self._phase = self._wary = self._since_check = self._since_frame = 0
        self._asked = False

    def ask(self) -> None:
        self._asked = True
        self._wary = round(WARY_TIME / self._wire.period)

    def tick(self, value: float | None) -> list[int]:
        self.symbol, self.saturated = 0, False
        if value is None:
            was_in, self.state = self.state is not None, None
            return [w.LEAVE] if was_in else []
        units = max(-w.MAX_UNITS, min(w.MAX_UNITS, value / self._wire.unit))
        if self.state is None:
            # Starting at the true value, not at 0, keeps a newcomer from jolting the group.
            self.state = State(float(round(units)))
            return self._frame(self.state)
        before, codec = self.state, self._wire.lattice
        symbol, self.saturated = codec.encode(before, units)
        self.symbol = int(symbol)
        self.state = codec.advance(before, self.symbol)
        values = [] if self.state == before else [self.symbol]
        self._since_check += 1
        self._since_frame += 1
        self._wary = max(0, self._wary - 1)
        if self._asked and self._since_frame >= self._repair_ticks:
            values += self._frame(self.state)
        elif self._since_check >= (self._repair_ticks if self._wary else self._check_ticks):
            values.append(w.check_value(self.state, self._phase))
            self._phase, self._since_check = (self._phase + 1) % len(w.MODULI), 0
        return values

    def _frame(self, state: State) -> list[int]:
        self._asked, self._since_frame, self._since_check = False, 0, 0
        return self._wire.pack(state, self._phase)


class Receiver:
    """The decoder of one neighbour. Its state counts only while the status is IN_STEP."""

    def __init__(self, wire: w.Wire, check_ticks: int, repair_ticks: int) -> None:
        self._wire, self._check_ticks, self._repair_ticks = wire, check_ticks, repair_ticks
        self.status, self.state = Status.SILENT, State()
        self.nonsense = 0  # values that mean nothing
        self._reader = w.FrameReader()
        self._phase = self._quiet = self._pause = 0
        self._stranger, self._sightings = -1, 0

    def feed(self, value: int) -> None:
        frame = self._reader.feed(value)
        if abs(value) <= self._wire.codec.max_symbol:
            if self.status is Status.IN_STEP:
                self.state = self._wire.lattice.advance(self.state, value)
        elif value in w.CHECK:
            if self.status is Status.IN_STEP and value != w.check_value(self.state, self._phase):
                self.status = Status.OUT_OF_STEP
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
            self.status = Status.OUT_OF_STEP

    def _adopt(self, payload: int, fingerprint: int) -> None:
        self._sightings = self._sightings + 1 if fingerprint == self._stranger else 1
        self._stranger = fingerprint
        if fingerprint == self._wire.fingerprint:
            self.state, self._phase = self._wire.unpack(payload)
            self.status, self._pause = Status.IN_STEP, 0
        elif self._sightings >= FOREIGN_FRAMES:
            self.status = Status.FOREIGN

    def tick(self) -> bool:
        """Let one period pass. Return whether to ask the neighbour for a frame."""
        self._quiet += 1
        self._pause = max(0, self._pause - 1)
        if self._quiet > SILENT_CHECKS * self._check_ticks:
            self.status = Status.SILENT
        if self._pause or self.status is Status.IN_STEP or self.status is Status.SILENT:
            return False
        self._pause = self._check_ticks if self.status is Status.FOREIGN else self._repair_ticks
        return True


class HealingLinks:
    """One agent's stream and its neighbours' streams, in real time."""

    waiting: tuple[str, ...] = ()  # in real time, nobody waits

    def __init__(
        self, wire: w.Wire, name: str, weights: Mapping[str, float], repair_interval: float
    ) -> None:
        check_ticks = max(1, round(CHECK_INTERVAL / wire.period))
        repair_ticks = min(check_ticks, max(1, round(repair_interval / wire.period)))
        self._unit, self._weights, self._address = wire.unit, weights, w.request_for(name)
        self.sender = Sender(wire, check_ticks, repair_ticks)
        self.receivers = {other: Receiver(wire, check_ticks, repair_ticks) for other in weights}

    @property
    def saturated(self) -> bool:
        return self.sender.saturated

    def receive(self, neighbour: str, value: int) -> None:
        self.receivers[neighbour].feed(value)
        if value == self._address:
            self.sender.ask()

    def tick(self, value: float | None) -> list[int]:
        """Encode `value`, or stay out of the group if it is None. Return what to send."""
        values = self.sender.tick(value)
        for name, receiver in self.receivers.items():
            if receiver.tick():
                values.append(w.request_for(name))
        return values

    def coupling(self, pin: float, target: float) -> float:
        """Σ a_ij·(ξ_j − ξ_i) over the neighbours that are in step, plus pin·(target − ξ_i)."""
        if self.sender.state is None:
            return 0.0
        own = self.sender.state.value * self._unit
        total = pin * (target - own)
        for name, receiver in self.receivers.items():
            if receiver.status is Status.IN_STEP:
                total += self._weights[name] * (receiver.state.value * self._unit - own)
        return total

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
