"""One end of a full-duplex line, which carries whole streams. It is polled as a `RadioNode` is."""

import math
from collections import deque
from collections.abc import Iterable, Sequence

from .packets import BITS_PER_BYTE, Packer
from .radio import Traffic
from .signature import REJECTED, SIGNATURE_BYTES, Signer, Verdict
from .wire import Wire

ECHO_INTERVAL = 1.0  # seconds after which a signed line sends even nothing, to prove itself
REJECTION_SHOWN = 10.0  # seconds
WARN_AFTER = 200  # bytes without a valid packet; far more than joining in mid-packet explains


class Duplex:
    due = math.inf

    def __init__(
        self,
        near: Sequence[str],
        far: Sequence[str],
        wire: Wire,
        baud: int,
        signer: Signer | None = None,
    ) -> None:
        self._signer = signer
        self._rejected_at = -math.inf
        self._polled_at = 0.0
        self.far = far
        self._period = wire.period
        self._baud = baud
        self._outgoing = Packer(near, wire.codec.max_symbol, wire.channels)
        self._incoming = Packer(far, wire.codec.max_symbol, wire.channels)
        # When full, a queue drops its oldest value, and the link's own repair does the rest.
        self._queues = {name: deque[int](maxlen=self._outgoing.capacity) for name in near}
        self._free_at = 0.0
        self._received = 0
        self._heard = False

    @property
    def bad_packets(self) -> int:
        return self._incoming.dropped

    @property
    def warnings(self) -> list[str]:
        if self._polled_at - self._rejected_at < REJECTION_SHOWN:
            return [REJECTED]
        deaf = self._received > WARN_AFTER and not self._heard
        return ["no packet is valid. Give both ends the same scenario and baud."] if deaf else []

    def take(self, agent: str, values: Iterable[int]) -> None:
        self._queues[agent].extend(values)

    def _verified(self, signed: bytes) -> bytes | None:
        if not self._signer:
            return signed
        verdict = self._signer.check(1 - self._signer.end, signed)
        if verdict in (Verdict.FORGED, Verdict.OLD):
            self._rejected_at = self._polled_at
        return signed[:-SIGNATURE_BYTES] if verdict is Verdict.TRUE else None

    def poll(self, now: float, data: bytes = b"", unread: float = 0.0) -> Traffic:
        traffic = Traffic()
        # Writing no faster than the line keeps the backlog here, where it is bounded.
        self._polled_at = now
        owes_an_echo = self._signer and now >= self._free_at + ECHO_INTERVAL
        if owes_an_echo or (now >= self._free_at and any(self._queues.values())):
            batches = [list(queue) for queue in self._queues.values()]
            traffic.data = self._outgoing.pack(
                batches, self._signer.sign if self._signer else bytes
            )
            for queue in self._queues.values():
                queue.clear()
            self._free_at = now + max(self._period, len(traffic.data) * BITS_PER_BYTE / self._baud)
        for packet in self._incoming.feed(data, self._verified):
            self._heard = self._heard or bool(self._signer)
            traffic.streams += [item for item in zip(self.far, packet, strict=True) if item[1]]
        self._received += len(data)
        self._heard = self._heard or bool(traffic.streams)
        return traffic
