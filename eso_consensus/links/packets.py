"""Several symbol streams packed into checksummed packets, for a serial line."""

import math
from binascii import crc_hqx
from collections.abc import Callable, Sequence

from .signature import SIGNATURE_BYTES

FLAG = b"\x7e"
ESCAPE = b"\x7d"
OVERHEAD = 4  # bytes: two flags and the checksum
BITS_PER_BYTE = 10  # on the line, with the start and stop bits
MAX_VALUES = 32  # per stream, channel and packet; the longest frame and some symbols
LONGEST_CODE = 10  # bits, of a value that is no symbol
REPAIR_BITS = 120  # one state frame, a check and a request, packed
BATCH = 3  # periods that may share a packet before the delay matters


def load(streams: int, max_symbol: int, period: float, batch: int, signed: bool = False) -> float:
    """Bits per second on the line, if no symbol is silent and `batch` periods share a packet."""
    bits = streams * (1 + batch * (2 + (2 * max_symbol).bit_length()))
    size = OVERHEAD + SIGNATURE_BYTES * signed + math.ceil(bits / 8)
    return size * BITS_PER_BYTE / (batch * period)


def repair_load(streams: int) -> float:
    """Bits on the line to repair every stream once."""
    return streams * REPAIR_BITS * BITS_PER_BYTE / 8


def least_baud(streams: int, max_symbol: int, period: float, signed: bool = False) -> int:
    """The rate that carries every symbol, and repairs each stream once a second."""
    return math.ceil(load(streams, max_symbol, period, BATCH, signed) + repair_load(streams))


class Packer:
    """One direction of a line. Both ends must name the same streams in the same order."""

    def __init__(self, streams: Sequence[str], max_symbol: int, channels: int = 1) -> None:
        self._streams = len(streams)
        self._max_symbol = max_symbol
        self._width = (2 * max_symbol).bit_length()
        self._seed = crc_hqx(" ".join([*streams, str(max_symbol)]).encode(), 0xFFFF)
        self.capacity = MAX_VALUES * channels
        most_bits = len(streams) * (LONGEST_CODE * self.capacity + 1)
        self._longest = 2 * (OVERHEAD + SIGNATURE_BYTES + math.ceil(most_bits / 8))  # with escapes
        self._pending = b""
        self.dropped = 0

    def pack(
        self, batches: Sequence[Sequence[int]], sign: Callable[[bytes], bytes] = bytes
    ) -> bytes:
        """One packet, from at most `capacity` values for each stream."""
        bits = "".join("".join(map(self._code, values)) + "0" for values in batches)
        size = math.ceil(len(bits) / 8)
        body = int(bits.ljust(8 * size, "0") or "0", 2).to_bytes(size, "big")
        body = sign(body)
        body += crc_hqx(body, self._seed).to_bytes(2, "big")
        return FLAG + body.replace(ESCAPE, b"\x7d\x5d").replace(FLAG, b"\x7d\x5e") + FLAG

    def _code(self, value: int) -> str:
        if abs(value) <= self._max_symbol:
            return f"10{value + self._max_symbol:0{self._width}b}"
        return f"11{value + 128:08b}"

    def feed(
        self, data: bytes, verify: Callable[[bytes], bytes | None] = bytes
    ) -> list[list[list[int]]]:
        """Take any bytes. Return the good packets that they complete, as given to `pack`.

        `verify` takes a signature off, or returns None for a packet that does not count.
        """
        *chunks, rest = (self._pending + data).split(FLAG)
        self._pending = rest[: self._longest + 1]
        packets = [self._unpack(chunk, verify) for chunk in chunks if chunk]
        self.dropped += packets.count(None)
        return [packet for packet in packets if packet is not None]

    def _unpack(
        self, chunk: bytes, verify: Callable[[bytes], bytes | None]
    ) -> list[list[int]] | None:
        body = chunk.replace(b"\x7d\x5e", FLAG).replace(b"\x7d\x5d", ESCAPE)
        if len(chunk) > self._longest or crc_hqx(body, self._seed):
            return None
        if (payload := verify(body[:-2])) is None:
            return None
        bits = "".join(f"{byte:08b}" for byte in payload)
        at = 0
        batches: list[list[int]] = [[] for _ in range(self._streams)]
        for values in batches:
            while bits[at : at + 1] == "1":
                symbol = bits[at + 1 : at + 2] == "0"
                width = self._width if symbol else 8
                bias = self._max_symbol if symbol else 128
                at += 2 + width
                if at > len(bits):
                    return None
                values.append(int(bits[at - width : at], 2) - bias)
            at += 1
        return batches if 0 <= len(bits) - at < 8 else None
