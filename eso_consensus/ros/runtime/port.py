"""A serial port or a pyserial URL that never holds up its caller, and survives being unplugged."""

import contextlib
import termios
import threading
from queue import SimpleQueue

import serial
from serial.rs485 import RS485Settings

from ...links.packets import BITS_PER_BYTE

RETRY = 0.5  # seconds between attempts to open the port
MOST_AT_ONCE = 4096  # bytes; the size of Linux's buffer for a port
STALL = 1.0  # seconds beyond the time of its bytes, after which a write has failed
BACKLOG = 8  # packets that may wait. Callers keep to the line's rate, so more means a stall
UNTIMED = "rfc2217://"  # it refuses a write timeout
FAILURES = OSError, ValueError, termios.error


class Port:
    """A thread opens it, writes to it and closes it, as each of those can take seconds.

    With `rs485`, RTS is asserted only while it sends. A port on the network is left to its server.
    """

    def __init__(self, url: str, baud: int, rs485: bool = False) -> None:
        self._url = url
        self._baud = baud
        self._rs485 = rs485
        self._port: serial.SerialBase | None = None
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()  # None closes the port
        self._closing = threading.Event()
        self.problem = ""
        self.bytes_sent = 0
        self.bytes_received = 0
        self._thread = threading.Thread(target=self._keep_open, daemon=True)
        self._thread.start()

    @property
    def open(self) -> bool:
        return self._port is not None

    def _keep_open(self) -> None:
        while not self._closing.is_set():
            try:
                self._serve()
            except Exception as error:  # each kind of URL raises its own
                self._note(error)
            self._closing.wait(RETRY)

    def _serve(self) -> None:
        """Open the port, and write what comes until it fails or is closed."""
        port = serial.serial_for_url(
            self._url, self._baud, timeout=0, exclusive=True, do_not_open=True
        )
        if not self._url.lower().startswith(UNTIMED):
            # pyserial's write returns only when the port's buffer has nearly drained.
            port.write_timeout = STALL + MOST_AT_ONCE * BITS_PER_BYTE / self._baud
        rs485 = self._rs485 and isinstance(port, serial.Serial)
        if rs485:
            port.rts = False  # pyserial would assert it on opening, and so jam the bus
        port.open()
        try:
            switch_rts = rs485 and not _driver_switches_rts(port)
            self._outbox = SimpleQueue()
            self.problem = ""
            self._port = port
            while not self._closing.is_set() and (data := self._outbox.get()):
                _send(port, data, switch_rts)
                self.bytes_sent += len(data)
        finally:
            self._port = None
            with contextlib.suppress(*FAILURES):
                port.close()

    def _note(self, error: Exception) -> None:
        self.problem = f"{self._url} is not usable ({error}). Trying again until it is."

    def read(self) -> bytes:
        data = b""
        port = self._port
        try:  # rfc2217:// gives one byte for each call
            while port and len(data) < MOST_AT_ONCE and (more := port.read(MOST_AT_ONCE)):
                data += more
        except (*FAILURES, TypeError, AttributeError) as error:
            # The last two are pyserial's, if the thread closes the port during this read.
            if port is self._port:
                self._note(error)
                self._port = None
                self._outbox.put(None)
        self.bytes_received += len(data)
        return data

    def write(self, data: bytes) -> None:
        """While the port is away or stalled, the bytes are lost."""
        if data and self.open and self._outbox.qsize() < BACKLOG:
            self._outbox.put(data)

    def close(self) -> None:
        self._closing.set()
        self._outbox.put(None)
        self._thread.join(STALL)


def _driver_switches_rts(port: serial.Serial) -> bool:
    """Ask for the kernel's RS-485 mode, whose timing is exact. Most USB adapters lack it."""
    try:
        port.rs485_mode = RS485Settings()
    except (ValueError, NotImplementedError):
        port.rs485_mode = None
        port.rts = False  # this fails now, and not in mid-run, if the port has no RTS line
        return False
    return True


def _send(port: serial.SerialBase, data: bytes, switch_rts: bool) -> None:
    if switch_rts:
        port.rts = True
    for start in range(0, len(data), MOST_AT_ONCE):
        port.write(data[start : start + MOST_AT_ONCE])
    if switch_rts:
        port.flush()  # until the last bit has left
        port.rts = False
