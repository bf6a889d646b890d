"""What each Int8 value of a symbol stream means. docs/link.md is the specification."""

import math
import struct
from binascii import crc_hqx
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..core.codec import Codec, State
from ..core.encoder import Encoder, Quantizer

MAX_SYMBOL = 63
CHECK = range(-128, -67)
HOLD = -67  # digits follow: the number of a lost member, or 0 for the sender itself
WAIT = -66  # digits follow: the links for which this is passed on
PRESENT = -65
LEAVE = -64
DIGIT = range(64, 96)
START = range(96, 112)  # a frame of 1 … 16 payload digits follows
REQUEST = range(112, 128)

MODULI = (61, 59, 53, 47)  # of the checks in turn; primes, so that no error hides from them all
SEAL_DIGITS = 3  # of five bits each, for a 15-bit checksum
START_DIGITS = 13  # which hold a double
UNITS_PER_FLOOR = 16  # so that rounding a step to whole units changes it by 3% at most
MAX_UNITS = 2.0**48  # the largest value that is encoded
MAX_LEVELS = 2**25  # times the channels; with MAX_UNITS, this is what 16 digits can hold
IDLE_SEAL = 0x7FFF  # turns the seal of a frame whose sender only tells where it stands


class Notice(NamedTuple):
    """What an agent tells of its part in the group. See membership.py."""

    kind: int
    number: int = 0


GO = Notice(PRESENT)
FAREWELL = Notice(HOLD, 0)


def notice_digits(agents: int) -> int:
    return math.ceil(agents.bit_length() / 5)


def unpack_start(number: int) -> float:
    return float(struct.unpack(">d", (number % 2**64).to_bytes(8, "big"))[0])


def request_for(name: str) -> int:
    """The value that asks agent `name` for a frame. A collision only costs a spare frame."""
    return REQUEST[crc_hqx(name.encode(), 0xFFFF) % len(REQUEST)]


def check_value(states: Sequence[State], phase: int, idle: bool = False) -> int:
    """c = (7·c + 65536·x + 4·level + trend + 1) over the channels, mod the phase's modulus."""
    word = int(idle)
    for value, level, trend in states:
        word = 7 * word + int(value) * 65536 + level * 4 + trend + 1
    return CHECK[word % MODULI[phase]]


def _digits(number: int, count: int) -> list[int]:
    return [(number >> (5 * power)) & 31 for power in reversed(range(count))]


def _number(digits: list[int]) -> int:
    return sum(digit << (5 * power) for power, digit in enumerate(reversed(digits)))


def _crc(data: bytes) -> int:
    return crc_hqx(data, 0xFFFF) & 0x7FFF


@dataclass(frozen=True)
class Wire:
    """The protocol values that both ends must share, and the frames that carry a state."""

    codec: Codec
    period: float
    output_scale: float
    lockstep: bool
    channels: int = 1
    from_value: bool = False  # in lockstep: ξ starts at the sender's first value, and not at 0
    notice_digits: int = 0  # it is 0 in a group that has no notices
    progress: bool = False  # whether the streams count periods of a path, and carry no values
    timeout: float | None = None  # seconds for which a silent neighbour counts, if not the usual
    own_encoder: Callable[[float], Encoder] | None = None  # in lockstep, in place of the codec
    encoder_name: str = ""  # its class and keys, which both ends must share

    def encoder(self, start: float = 0.0) -> Encoder:
        """One end of a stream in lockstep."""
        if self.own_encoder:
            return self.own_encoder(start)
        quantizer = Quantizer(self.codec)
        quantizer.value = start
        return quantizer

    @cached_property
    def unit(self) -> float:
        """In real time ξ is a whole number of these, so a frame is short and exact."""
        return self.codec.floor / UNITS_PER_FLOOR

    @cached_property
    def lattice(self) -> Codec:
        """The codec in whole units."""
        initial = self.codec.initial / self.unit
        return replace(self.codec, initial=initial, floor=UNITS_PER_FLOOR, whole=True)

    @cached_property
    def levels(self) -> int:
        return self.lattice.last_level - self.lattice.first_level + 1

    @cached_property
    def fingerprint(self) -> int:
        c = self.codec
        numbers = c.initial, c.decay, c.floor, self.period, self.output_scale
        timing = 3 if self.progress else self.lockstep + self.from_value
        data = struct.pack(">3B5d", c.max_symbol, c.adaptive, timing, *numbers)
        data += self.encoder_name.encode()
        return _crc(data + bytes([self.channels]) if self.channels > 1 else data)

    def pack_notice(self, notice: Notice) -> list[int]:
        digits = [] if notice == GO else _digits(notice.number, self.notice_digits)
        return [notice.kind, *(DIGIT[digit] for digit in digits)]

    def pack(self, states: Sequence[State], phase: int, idle: bool = False) -> list[int]:
        """One frame for each channel."""
        values = []
        for channel, state in enumerate(states):
            value = int(state.value)
            number = 2 * value if value >= 0 else -2 * value - 1  # zigzag: the sign goes last
            number = number * self.levels + state.level - self.lattice.first_level
            number = number * 3 + state.trend + 1
            number = number * 4 + phase
            number = number * self.channels + channel
            values += self.frame_of(number, idle)
        return values

    def frame_of(self, number: int, idle: bool) -> list[int]:
        payload = _digits(number, max(1, math.ceil(number.bit_length() / 5)))
        return self._frame(payload, IDLE_SEAL * idle)

    def pack_start(self, start: float) -> list[int]:
        """The frame of one channel's first ξ in lockstep, as the 64 bits of a double."""
        return self._frame(_digits(int.from_bytes(struct.pack(">d", start), "big"), START_DIGITS))

    def _frame(self, payload: list[int], mark: int = 0) -> list[int]:
        seal = _digits(_crc(bytes(payload)) ^ self.fingerprint ^ mark, SEAL_DIGITS)
        return [START[len(payload) - 1], *(DIGIT[digit] for digit in payload + seal)]

    def unpack(self, number: int) -> tuple[int, State, int]:
        """A frame's channel, state and phase."""
        number, channel = divmod(number, self.channels)
        number, phase = divmod(number, 4)
        number, trend = divmod(number, 3)
        number, level = divmod(number, self.levels)
        value = -(number + 1) // 2 if number % 2 else number // 2
        return channel, State(float(value), level + self.lattice.first_level, trend - 1), phase


class NoticeReader:
    """Gathers a notice. Its digits follow at once, so any other value ends the attempt."""

    def __init__(self, digits: int) -> None:
        self._length = digits
        self._values: list[int] = []

    def takes(self, value: int) -> bool:
        if self._length and HOLD <= value <= PRESENT:
            self._values = [value]
        elif self._values and value in DIGIT:
            self._values.append(value - DIGIT.start)
        else:
            self.abandon()
        return bool(self._values)

    def whole(self) -> Notice | None:
        kind, *digits = self._values
        if kind != PRESENT and len(digits) < self._length:
            return None
        self.abandon()
        return Notice(kind, _number(digits))

    def abandon(self) -> None:
        self._values = []


class FrameReader:
    """Gathers the digits of a frame. Any other value ends the attempt."""

    def __init__(self) -> None:
        self._digits: list[int] = []
        self._missing = 0

    def feed(self, value: int) -> tuple[int, int] | None:
        """Return (payload, sender's fingerprint) at a frame's end. Damage garbles the latter."""
        if value in START:
            self._digits = []
            self._missing = START.index(value) + 1 + SEAL_DIGITS
        elif self._missing and value in DIGIT:
            self._digits.append(value - DIGIT.start)
            self._missing -= 1
            if not self._missing:
                payload = self._digits[:-SEAL_DIGITS]
                seal = self._digits[-SEAL_DIGITS:]
                return _number(payload), _number(seal) ^ _crc(bytes(payload))
        else:
            self._missing = 0
        return None
