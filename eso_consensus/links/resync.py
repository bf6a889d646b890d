"""Real-time links that notice when a decoder has lost its encoder, and resynchronise it.

These state machines do no I/O and have no clock: they count calls of `tick`.
"""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..core.codec import State
from . import wire as w

CHECK_INTERVAL = 1.0  # seconds between checks on a healthy link
ALERT_TIME = 3.0  # seconds of frequent checks after a request
SILENT_CHECKS = 3.5  # check intervals without a sign of life
UNASKED_FRAMES = 3  # repair intervals between frames, for a listener that cannot ask for one
WAIT_PERIODS = 3  # for which a notice to wait holds, unless it is repeated
FOREIGN_FRAMES = 3  # frames with the same wrong fingerprint that rule out damage


class Status(Enum):
    SILENT = "silent"
    UNSYNCHRONISED = "out of step"
    SYNCHRONISED = "in step"
    FOREIGN = "other protocol values"


def longest_silence(wire: w.Wire, check_ticks: int) -> float:
    """The periods for which a silent neighbour's last value still counts."""
    if wire.timeout is None:
        return SILENT_CHECKS * check_ticks
    return max(1.0, wire.timeout / wire.period + 1e-9)


class Pace(NamedTuple):
    """Periods between checks, between attempts at a repair, and between unasked frames."""

    check: int
    repair: int
    frame: int

    @classmethod
    def of(cls, wire: w.Wire, repair_interval: float) -> "Pace":
        interval = CHECK_INTERVAL
        if wire.timeout is not None:  # a stream at rest must show its life in time
            interval = min(interval, wire.timeout / SILENT_CHECKS)
        check = max(1, round(interval / wire.period))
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
        self.idle = False  # whether its values only tell where it stands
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

    def leap(self, values: Sequence[float], idle: bool) -> list[int]:
        """Go straight to `values` and to the finest scale, where holding them takes no symbol."""
        self.idle = idle
        level = self._wire.lattice.last_level
        self.states = [State(float(round(value)), level) for value in self._units(values)]
        return self._frames()

    def tick(self, values: Sequence[float] | None, idle: bool = False) -> list[int]:
        self.symbols, self.saturated = self._quiet
        changed_part = idle != self.idle
        self.idle = idle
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
        frame_ticks = self._repair_ticks if self._asked else self._frame_ticks
        if changed_part or self._since_frame >= frame_ticks:
            sent += self._frames()
        elif self._since_check >= (self._repair_ticks if self._alert_for else self._check_ticks):
            sent.append(w.check_value(self.states, self._phase, idle))
            self._phase = (self._phase + 1) % len(w.MODULI)
            self._since_check = 0
        return sent

    def _frames(self) -> list[int]:
        self._asked = False
        self._since_frame = 0
        self._since_check = 0
        return self._wire.pack(self.states, self._phase, self.idle)


class Receiver:
    """The decoder of one neighbour. Its state counts only while the status is SYNCHRONISED."""

    def __init__(self, wire: w.Wire, check_ticks: int, repair_ticks: int) -> None:
        self._wire = wire
        self._check_ticks = check_ticks
        self._repair_ticks = repair_ticks
        self._longest_silence = longest_silence(wire, check_ticks)
        self.status = Status.SILENT
        self.states = [State()] * wire.channels
        self._symbols: list[int] = []  # of this period, until there is one for each channel
        self._framed: list[State] = []  # likewise
        self.known = False  # whether it has ever been synchronised
        self.nonsense = 0  # values that mean nothing
        self._reader = w.FrameReader()
        self._phase = 0  # which modulus the next check uses
        self.idle = False  # whether its sender only tells where it stands
        self.quiet = 0  # periods since the last sign of life
        self.notice = w.GO
        self.stirs = False  # whether its sender may have moved or waited, in the last period
        self._moved = False
        self._notices = w.NoticeReader(wire.notice_digits)
        self._notice_age = 0
        self._pause = 0  # periods until it may ask for a frame again
        self._unsynchronised_for = 0
        self._last_fingerprint = -1
        self._fingerprint_repeats = 0

    def feed(self, value: int) -> None:
        if self._notices.takes(value):
            self._take_notice(self._notices.whole())
            return
        frame = self._reader.feed(value)
        if abs(value) <= self._wire.codec.max_symbol:
            self._framed = []
            self._moved |= value != 0
            if self.status is Status.SYNCHRONISED:
                self._take(value)
        elif value in w.CHECK:
            self._framed = []
            if self.status is Status.SYNCHRONISED:
                self._take_check(value)
            self._phase = (self._phase + 1) % len(w.MODULI)
        elif frame:
            self._adopt(*frame)
        elif value == w.LEAVE:
            self.status = Status.SILENT
            return
        elif value not in w.DIGIT and value not in w.START:
            self.nonsense += value not in w.REQUEST
            return
        self.quiet = 0
        if self.status is Status.SILENT:
            self.status = Status.UNSYNCHRONISED

    def _take_notice(self, notice: w.Notice | None) -> None:
        self.quiet = 0
        if notice == w.FAREWELL and not self.idle:
            self.status = Status.SILENT
        if notice:
            self.notice = notice
            self._notice_age = 0

    def doubt(self) -> None:
        """Symbols have probably been lost, so the state counts again only after a frame."""
        if self.status is Status.SYNCHRONISED:
            self.status = Status.UNSYNCHRONISED

    def _take(self, symbol: int) -> None:
        self._symbols.append(symbol)
        if len(self._symbols) == len(self.states):
            self.states = list(map(self._wire.lattice.advance, self.states, self._symbols))
            self._symbols.clear()

    def _take_check(self, value: int) -> None:
        if self._symbols or value != w.check_value(self.states, self._phase, self.idle):
            self.status = Status.UNSYNCHRONISED

    def _take_frame(self, payload: int) -> bool:
        """Return whether the state is now whole."""
        channel, state, phase = self._wire.unpack(payload)
        self._framed = self._framed[:channel] + [state] if channel <= len(self._framed) else []
        if len(self._framed) < len(self.states):
            return False
        self.states = self._framed
        self._phase = phase
        self._framed = []
        self._symbols = []
        return True

    def _adopt(self, payload: int, fingerprint: int) -> None:
        self._fingerprint_repeats = (
            self._fingerprint_repeats + 1 if fingerprint == self._last_fingerprint else 1
        )
        self._last_fingerprint = fingerprint
        mark = fingerprint ^ self._wire.fingerprint
        if not mark or (mark == w.IDLE_SEAL and self._wire.notice_digits):
            if self._take_frame(payload):
                self.status = Status.SYNCHRONISED
                self._pause = 0
                self.known = True
                self.idle = bool(mark)
                if self.notice == w.FAREWELL and not self.idle:
                    self.notice = w.GO
        elif self._fingerprint_repeats >= FOREIGN_FRAMES:
            self.status = Status.FOREIGN

    @property
    def lost(self) -> bool:
        """Whether it is silent, or has been unsynchronised for longer than a repair should take."""
        return self.status is Status.SILENT or self._unsynchronised_for > self._check_ticks

    def tick(self) -> bool:
        """Let one period pass. Return whether to ask the neighbour for a frame."""
        self.quiet += 1
        if self._wire.notice_digits:
            self._age_notice()
        self._unsynchronised_for = (
            0 if self.status is Status.SYNCHRONISED else self._unsynchronised_for + 1
        )
        self._pause = max(0, self._pause - 1)
        if self.quiet > self._longest_silence:
            self.status = Status.SILENT
        if self._pause or self.status is Status.SYNCHRONISED or self.status is Status.SILENT:
            return False
        self._pause = self._check_ticks if self.status is Status.FOREIGN else self._repair_ticks
        return True

    def _age_notice(self) -> None:
        """A farewell holds until its sender is back. The others are repeated while they hold."""
        self._notices.abandon()
        self._notice_age += 1
        waits = self.notice.kind == w.WAIT
        lifetime = WAIT_PERIODS if waits else CHECK_INTERVAL / self._wire.period
        if self._notice_age > max(lifetime, WAIT_PERIODS) and self.notice != w.FAREWELL:
            self.notice = w.GO
        self.stirs = waits or (self._moved and not self.idle)
        self._moved = False
