"""Authenticates a serial line's packets with a shared key. docs/link.md is the specification.

The tag proves that the sender has the key. The counter proves that the packet is new in its
session. A session is trusted once one of its packets has echoed ours, which is random, so a
recording of an earlier one proves nothing. None of this needs a clock.
"""

import hmac
from collections import deque
from collections.abc import Callable
from enum import Enum

SESSION_BYTES = 4
COUNTER_BYTES = 3
TAG_BYTES = 8
SIGNATURE_BYTES = 2 * SESSION_BYTES + COUNTER_BYTES + TAG_BYTES
REJECTED = (
    "packets with another key, or old ones, are ignored. Unless another group shares the line, "
    "give every end the same bridge.key_file."
)


class Verdict(Enum):
    TRUE = "true"
    UNPROVEN = "unproven"  # it has the key, and is either from a newcomer or played back
    OLD = "old"
    FORGED = "forged"


class Signer:
    """One end's signatures, and its checks of the others'."""

    def __init__(self, key: bytes, line: int, end: int, random: Callable[[int], bytes]) -> None:
        """`line` is its fingerprint, and `random` gives so many unpredictable bytes."""
        self._key = key
        self._line = line
        self.end = end
        self._random = random
        self._sessions = deque([random(SESSION_BYTES)], maxlen=2)  # ours, with the newest last
        self._counter = 0
        self._counters: dict[tuple[int, bytes], int] = {}  # the latest of each trusted session
        self._echoes: dict[int, bytes] = {}  # each end's session, in the order of their turns
        self._newcomers: deque[int] = deque(maxlen=1)  # whose session is echoed out of turn

    def _tag(self, end: int, data: bytes) -> bytes:
        signed = self._line.to_bytes(2, "big") + bytes([end]) + data
        return hmac.digest(self._key, signed, "sha256")[:TAG_BYTES]

    def sign(self, data: bytes) -> bytes:
        """`data` with its signature."""
        self._counter += 1
        if self._counter == 256**COUNTER_BYTES:
            self._sessions.append(self._random(SESSION_BYTES))
            self._counter = 1
        data += self._sessions[-1] + self._counter.to_bytes(COUNTER_BYTES, "big") + self._echo()
        return data + self._tag(self.end, data)

    def _echo(self) -> bytes:
        if self._newcomers:
            return self._echoes[self._newcomers.pop()]
        if not self._echoes:
            return bytes(SESSION_BYTES)
        end = next(iter(self._echoes))
        self._echoes[end] = self._echoes.pop(end)  # to the back of the queue
        return self._echoes[end]

    def check(self, end: int, signed: bytes) -> Verdict:
        if not hmac.compare_digest(signed[-TAG_BYTES:], self._tag(end, signed[:-TAG_BYTES])):
            return Verdict.FORGED
        fields = signed[-SIGNATURE_BYTES:-TAG_BYTES]
        session = fields[:SESSION_BYTES]
        counter = int.from_bytes(fields[SESSION_BYTES:-SESSION_BYTES], "big")
        latest = self._counters.get((end, session))
        if latest is not None and counter <= latest:
            return Verdict.OLD
        if self._echoes.get(end) != session:
            self._echoes[end] = session
            self._newcomers.append(end)
        if latest is None and fields[-SESSION_BYTES:] not in self._sessions:
            return Verdict.UNPROVEN
        self._counters[end, session] = counter
        return Verdict.TRUE
