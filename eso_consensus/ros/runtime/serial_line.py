"""A serial port that carries symbol streams, paces itself, and survives being unplugged."""

import contextlib
import termios
from collections import deque

import serial

from ...core.link.packets import BITS_PER_BYTE, Packer

RETRY = 0.5  # seconds between attempts to open the port


class SerialLine:
    def __init__(
        self,
        url: str,
        baud: int,
        period: float,
        max_symbol: int,
        near: list[str],
        far: list[str],
        channels: int = 1,
    ) -> None:
        self._url, self._baud, self._period, self._far = url, baud, period, far
        self._outgoing, self.incoming = (Packer(n, max_symbol, channels) for n in (near, far))
        # When full, a queue drops its oldest value, and the link's own repair does the rest.
        self.queues: dict[str, deque[int]] = {n: deque(maxlen=self.incoming.capacity) for n in near}
        self._port: serial.SerialBase | None = None
        self._free_at = 0.0
        self.problem = ""
        self.bytes_sent = self.bytes_received = 0

    def poll(self, now: float) -> list[tuple[str, list[int]]]:
        """Send what is queued if the line is free. Return the far agents' values that came."""
        try:
            if self._port is None and now >= self._free_at:
                self._port = serial.serial_for_url(
                    self._url, self._baud, timeout=0, write_timeout=0.05, exclusive=True
                )
                self.problem = ""
                self._take()
            return self._trade(self._port, now) if self._port else []
        except (OSError, ValueError, termios.error) as error:
            self.close()
            self.problem = f"{self._url} is not usable ({error}). Trying again until it is."
            self._free_at = now + RETRY
            return []

    def _take(self) -> list[list[int]]:
        batches = [list(queue) for queue in self.queues.values()]
        for queue in self.queues.values():
            queue.clear()
        return batches

    def _trade(self, port: serial.SerialBase, now: float) -> list[tuple[str, list[int]]]:
        # Writing no faster than the line keeps the backlog here, where it is bounded.
        if now >= self._free_at and any(self.queues.values()):
            packet = self._outgoing.pack(self._take())
            port.write(packet)
            self.bytes_sent += len(packet)
            self._free_at = now + max(self._period, len(packet) * BITS_PER_BYTE / self._baud)
        data = port.read(4096)
        self.bytes_received += len(data)
        return [
            (name, values)
            for packet in self.incoming.feed(data)
            for name, values in zip(self._far, packet, strict=True)
            if values
        ]

    def close(self) -> None:
        if self._port:
            with contextlib.suppress(OSError):
                self._port.close()
        self._port = None
