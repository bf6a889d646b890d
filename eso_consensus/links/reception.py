"""Finds a shared line's packets among any bytes, and says what the other bytes were."""

from enum import Enum

from .line import END_SHIFT, MAX_PACKET, OVERHEAD, Line, Packet, fingerprint_of

STRAY_SHARE = 0.2  # of the bytes heard: more is worth a warning
FOREIGN_RUN = 3  # packets in a row with one fingerprint, which noise gives once in 2³² tries
KEPT = (FOREIGN_RUN + 1) * MAX_PACKET  # stray bytes; enough to hold such a run whole


class Trouble(Enum):
    SILENCE = "silence: nothing is heard. Check the other ends, the cable and the radios' channel."
    BAUD = "wrong baud rate: bytes come, but form no packet. Give each port its radio's rate."
    FOREIGN = "another scenario is on the line. Give every end the same file and release."
    COLLISIONS = (
        "collisions: many packets are damaged. Raise bridge.turnaround or bridge.latency, and "
        "look for another sender, an end at a wrong baud rate, or noise."
    )

    @property
    def label(self) -> str:
        return self.name.lower()


class Reception:
    def __init__(self, line: Line, end: int) -> None:
        self._line = line
        self._end = end
        kinds = {False, line.steered}
        self._sizes = {line.size(e, kind) for e in range(len(line.speakers)) for kind in kinds}
        self._strays = bytearray()
        # Bytes since the last diagnosis, within packets and outside them, less our own echo.
        self._good = 0
        self._bad = 0

    def feed(self, data: bytes) -> list[tuple[Packet, bytes]]:
        """Return the packets that `data` completes, each with its bytes."""
        found = []
        for byte in data:
            self._strays.append(byte)
            self._bad += 1
            if completed := self._last_packet():
                packet, raw = completed
                found.append(completed)
                del self._strays[-len(raw) :]
                self._bad -= len(raw)
                if packet.end != self._end:
                    self._good += len(raw)
        del self._strays[:-KEPT]
        return found

    def _last_packet(self) -> tuple[Packet, bytes] | None:
        """The packet that ends with the latest byte, if there is one."""
        for size in self._sizes:
            if len(self._strays) >= size and self._strays[-size] == size:
                raw = bytes(self._strays[-size:])
                if packet := self._line.unpack(raw):
                    return packet, raw
        return None

    def diagnose(self) -> Trouble | None:
        """Judge all that has come since the last call, which should be several rounds ago."""
        good = self._good
        bad = self._bad
        self._good = 0
        self._bad = 0
        if bad <= max(self._sizes):  # a packet may be under way
            return None if good else Trouble.SILENCE
        strays = bytes(self._strays[-bad:])
        if any(_is_foreign(strays, start) for start in range(len(strays))):
            return Trouble.FOREIGN
        if not good:
            return Trouble.BAUD
        return Trouble.COLLISIONS if bad > STRAY_SHARE * (good + bad) else None


def _is_foreign(strays: bytes, start: int) -> bool:
    """Whether a run of packets with one and the same wrong fingerprint begins at `start`."""
    packets = []
    for _ in range(FOREIGN_RUN):
        if start >= len(strays) or not OVERHEAD <= strays[start] <= len(strays) - start:
            return False
        packets.append(strays[start : start + strays[start]])
        start += strays[start]
    if len({fingerprint_of(packet) for packet in packets}) > 1:
        return False
    # Garbage that repeats gets this far too, if a length is a multiple of its period.
    ends = {packet[1] >> END_SHIFT for packet in packets}
    periodic = packets[0] in (2 * packets[0])[1:-1]
    return len(ends) > 1 or not periodic
