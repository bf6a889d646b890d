"""Finds a shared line's packets among any bytes, and says what the other bytes were."""

from enum import Enum

from .line import MAX_PACKET, OVERHEAD, Line, Packet, signer

STRAY_SHARE = 0.2  # of the bytes heard: more is worth a warning
KEPT = 4 * MAX_PACKET  # stray bytes


class Trouble(Enum):
    SILENCE = "silence: nothing is heard. Check the other ends, the cable and the radios' channel."
    BAUD = "wrong baud rate: bytes come, but form no packet. Give every port and radio one rate."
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
        self._good = self._bad = 0  # bytes since the last diagnosis, less our own echo

    def feed(self, data: bytes) -> list[tuple[Packet, bytes]]:
        """Return the packets that `data` completes, each with its bytes."""
        found = []
        strays = self._strays
        for byte in data:
            strays.append(byte)
            self._bad += 1
            for size in self._sizes:
                whole = len(strays) >= size and strays[-size] == size
                if whole and (packet := self._line.unpack(raw := bytes(strays[-size:]))):
                    found.append((packet, raw))
                    del strays[-size:]
                    self._bad -= size
                    self._good += 0 if packet.end == self._end else size
                    break
        del strays[:-KEPT]
        return found

    def _foreign(self, strays: bytes) -> bool:
        """Whether three packets in a row have one and the same wrong fingerprint."""

        for at in range(len(strays)):
            found: list[bytes] = []
            while (
                len(found) < 3 and at < len(strays) and OVERHEAD <= strays[at] <= len(strays) - at
            ):
                found.append(strays[at : at + strays[at]])
                at += strays[at]
            if len(found) == 3 and len(set(map(signer, found))) == 1:
                # Garbage that repeats passes too, if a length is a multiple of its period.
                first = found[0]
                ends = {packet[1] >> 3 for packet in found}
                if len(ends) > 1 or first not in (2 * first)[1:-1]:
                    return True
        return False

    def diagnose(self) -> Trouble | None:
        """Judge all that has come since the last call, which should be several rounds ago."""
        good = self._good
        bad = self._bad
        self._good = 0
        self._bad = 0
        if bad <= max(self._sizes):  # a packet may be under way
            return None if good else Trouble.SILENCE
        if self._foreign(bytes(self._strays[-bad:])):
            return Trouble.FOREIGN
        if not good:
            return Trouble.BAUD
        return Trouble.COLLISIONS if bad > STRAY_SHARE * (good + bad) else None
