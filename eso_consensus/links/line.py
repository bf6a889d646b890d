"""A shared half-duplex line: its timetable and its packets. docs/link.md is the specification."""

import itertools
import math
import struct
from binascii import crc_hqx
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from .packets import BITS_PER_BYTE
from .signature import SIGNATURE_BYTES, Signer
from .wire import HOLD, PRESENT, WAIT, Notice

MAX_ENDS = 32  # the head has five bits for the end
MAX_PACKET = 255  # bytes; the length has one byte
OVERHEAD = 4  # bytes: the length, the head and the checksum
AGE_BYTES = 3  # enough for 46 hours
SEAL_BYTES = 2  # that a reference takes beside its values
AGE_UNIT = 0.01  # seconds
FLOAT_BITS = 32  # values this wide are floats
LARGEST_FLOAT = 1e30  # well within a float32
LATE = 0.02  # seconds by which an adapter may hand a byte over late; FTDI's wait up to 16 ms
SLACK = 0.01  # seconds by which a host may begin its packet late; one cycle of the bridge
DRIFT = 1e-3  # of a round: what clocks that differ by 200 ppm lose in five rounds

# The head of a packet is 8·end + 4·reference + stop.
END_SHIFT = 3
REFERENCE_BIT = 0b100
STOP_BITS = 0b011

Counts = tuple[float | None, ...]  # values in whole steps. None stands for an agent that is out


NOTICE_KINDS = PRESENT, WAIT, HOLD, PRESENT  # by their two bits


class Part(NamedTuple):
    """An agent's part in the group."""

    idle: bool
    notice: Notice


class Packet(NamedTuple):
    end: int
    stop: int  # 0 … 3
    counts: Counts
    age: float | None = None  # seconds since it was given, if the counts are a reference
    parts: tuple[Part, ...] = ()  # one for each agent, if the group has notices


@dataclass(frozen=True)
class Line:
    """All that the ends must have in common."""

    speakers: tuple[tuple[str, ...], ...]  # for each end, its agents that are heard at another
    channels: int
    value_bits: int
    steered: bool  # whether there is a reference
    baud: int  # of the ports
    turnaround: float
    latency: float
    duty_cycle: float
    step: int = 1  # of a value, in the streams' units
    protocol: int = 0  # the streams' fingerprint
    air_baud: int | None = None  # of the radios. Without it, the ports' bytes are on the line
    signed: bool = False  # whether each packet has a signature
    notice_digits: int = 0  # as on the streams

    @property
    def overhead(self) -> int:
        return OVERHEAD + SIGNATURE_BYTES * self.signed

    def size(self, end: int, reference: bool = False) -> int:
        """The bytes of an end's packet."""
        bits = self._values(end, reference) * self.value_bits
        extra = AGE_BYTES + SEAL_BYTES if reference else len(self.speakers[end]) * self._part_size
        return self.overhead + math.ceil(bits / 8) + extra

    @property
    def _part_size(self) -> int:
        """In bytes: a bit for being idle, two for the kind of notice, and then its digits."""
        return math.ceil((3 + 5 * self.notice_digits) / 8) if self.notice_digits else 0

    def _pack_part(self, part: Part) -> bytes:
        code = 8 * part.notice.number + 2 * NOTICE_KINDS.index(part.notice.kind) + part.idle
        return code.to_bytes(self._part_size, "big")

    def _unpack_parts(self, body: bytes, end: int) -> tuple[Part, ...]:
        """They end the body."""
        if not (size := self._part_size):
            return ()
        starts = range(len(body) - size * len(self.speakers[end]), len(body), size)
        codes = (int.from_bytes(body[start : start + size], "big") for start in starts)
        return tuple(Part(bool(c & 1), Notice(NOTICE_KINDS[c >> 1 & 3], c >> 3)) for c in codes)

    def _values(self, end: int, reference: bool) -> int:
        return self.channels if reference else self.channels * len(self.speakers[end])

    def airtime(self, size: int) -> float:
        """Seconds for which so many bytes take up the channel."""
        return size * BITS_PER_BYTE / (self.air_baud or self.baud)

    def port_time(self, size: int) -> float:
        """Seconds in which so many bytes pass between a host and its radio."""
        return size * BITS_PER_BYTE / self.baud

    def transit(self, size: int) -> float:
        """The least time from host to host, which is that of the slower of port and air."""
        return max(self.airtime(size), self.port_time(size))

    @cached_property
    def sizes(self) -> list[int]:
        """For each end, the bytes that its turn has room for."""
        ends = range(len(self.speakers))
        return [max(self.size(end), self.size(end, self.steered)) for end in ends]

    @cached_property
    def delay(self) -> float:
        """The most by which the radios add to a packet's transit.

        A radio may pass each byte on at once, or wait for the whole packet. Then the sender's
        port, the air and the receiver's port take their times one after another.
        """
        if self.air_baud is None:
            return self.latency
        size = max(self.sizes)
        stored = 2 * self.port_time(size) + self.airtime(size)
        return self.latency + stored - self.transit(size)

    @cached_property
    def gap(self) -> float:
        """The least time between two turns."""
        return self.turnaround + self.delay + LATE + SLACK

    def rest(self, end: int) -> float:
        """The least time between the starts of an end's packets, by its duty cycle."""
        return (self.airtime(self.sizes[end]) + self.turnaround) / self.duty_cycle

    @cached_property
    def starts(self) -> list[float]:
        """When each turn begins, and last when the next round does.

        round = max(Σ slots, longest rest + LATE + SLACK)·(1 + DRIFT·ends), and all slots stretch
        alike to fill it.
        """
        ends = len(self.sizes)
        slots = [self.transit(size) + self.gap for size in self.sizes]
        slot_ends = list(itertools.accumulate(slots))
        longest_rest = max(self.rest(end) for end in range(ends))
        needed = max(slot_ends[-1], longest_rest + LATE + SLACK)
        stretch = needed * (1 + DRIFT * ends) / slot_ends[-1]
        return [0.0, *(stretch * time for time in slot_ends)]

    @property
    def round(self) -> float:
        """Seconds in which each end has one turn."""
        return self.starts[-1]

    @property
    def reach(self) -> float:
        """The largest count that a packet holds."""
        return math.inf if self.value_bits == FLOAT_BITS else 2 ** (self.value_bits - 1) - 1

    @cached_property
    def fingerprint(self) -> int:
        names = ";".join(",".join(names) for names in self.speakers)
        numbers = self.protocol, self.step, self.value_bits, self.steered, round(1e3 * self.round)
        return crc_hqx(" ".join([names, *(str(int(n)) for n in numbers)]).encode(), 0xFFFF)

    def _code(self, count: float | None) -> int:
        if self.value_bits == FLOAT_BITS:
            return int.from_bytes(struct.pack(">f", math.nan if count is None else count), "big")
        return 0 if count is None else int(count + self.reach + 1)

    def _count(self, code: int) -> float | None:
        if self.value_bits == FLOAT_BITS:
            (count,) = struct.unpack(">f", code.to_bytes(4, "big"))
            return count if math.isfinite(count) else None
        return code - self.reach - 1 if code else None

    def carried(self, steps: float) -> float | None:
        """The nearest count that a packet holds, or None if `steps` is beyond its reach."""
        if abs(steps) <= min(self.reach, LARGEST_FLOAT):
            return self._count(self._code(round(steps)))
        return None

    def _pack_counts(self, counts: Counts) -> bytes:
        """The codes, high bit first, padded with zeros to whole bytes."""
        number = 0
        for count in counts:
            number = (number << self.value_bits) | self._code(count)
        bits = len(counts) * self.value_bits
        padding = -bits % 8
        return (number << padding).to_bytes((bits + padding) // 8, "big")

    def _unpack_counts(self, body: bytes, values: int) -> Counts:
        number = int.from_bytes(body, "big")
        mask = 2**self.value_bits - 1
        shifts = (8 * len(body) - self.value_bits * (i + 1) for i in range(values))
        return tuple(self._count((number >> shift) & mask) for shift in shifts)

    def pack(self, packet: Packet, signer: Signer | None = None) -> bytes:
        body = self._pack_counts(packet.counts) + b"".join(map(self._pack_part, packet.parts))
        head = (packet.end << END_SHIFT) | packet.stop
        if packet.age is not None:
            head |= REFERENCE_BIT
            age = min(math.ceil(packet.age / AGE_UNIT), 256**AGE_BYTES - 1)
            body += age.to_bytes(AGE_BYTES, "big")
            body += _seal(body)
        data = bytes([self.overhead + len(body), head]) + body
        if signer:
            data = signer.sign(data)
        checksum = crc_hqx(data, 0xFFFF) ^ self.fingerprint
        return data + checksum.to_bytes(2, "big")

    def unpack(self, data: bytes) -> Packet | None:
        """`data` begins with its own length. None unless it is a whole packet of this line."""
        head = data[1]
        end = head >> END_SHIFT
        reference = bool(head & REFERENCE_BIT)
        if end >= len(self.speakers) or (reference and not self.steered):
            return None
        if len(data) != self.size(end, reference) or fingerprint_of(data) != self.fingerprint:
            return None
        body = data[2 : 2 - self.overhead]
        age = None
        if reference:
            seal = body[-SEAL_BYTES:]
            body = body[:-SEAL_BYTES]
            if seal != _seal(body):
                return None
            age = int.from_bytes(body[-AGE_BYTES:], "big") * AGE_UNIT
        counts = self._unpack_counts(body, self._values(end, reference))
        parts = () if reference else self._unpack_parts(body, end)
        return Packet(end, head & STOP_BITS, counts, age, parts)


def _seal(body: bytes) -> bytes:
    """A false reference would last, so it has a second checksum: the CRC of its bytes reversed."""
    return crc_hqx(body[::-1], 0xFFFF).to_bytes(SEAL_BYTES, "big")


def fingerprint_of(data: Sequence[int]) -> int:
    """The fingerprint with which a packet was sent. Damage garbles it."""
    return crc_hqx(bytes(data[:-2]), 0xFFFF) ^ int.from_bytes(bytes(data[-2:]), "big")
