"""A serial port or a pyserial URL that never holds up its caller, and survives being unplugged."""

import contextlib
import termios
import threading

import serial

RETRY = 0.5  # seconds between attempts to open the port
MOST_AT_ONCE = 4096  # bytes
UNTIMED = "rfc2217://", "loop://"  # one refuses a write timeout, and one waits it out
FAILURES = OSError, ValueError, termios.error


class Port:
    """A thread opens and closes it, as either can take seconds for a port on the network."""

    def __init__(self, url: str, baud: int) -> None:
        self._url = url
        self._baud = baud
        self._port: serial.SerialBase | None = None
        self._broken = threading.Event()
        self._closing = threading.Event()
        self.problem = ""
        self.bytes_sent = self.bytes_received = 0
        self._keeper = threading.Thread(target=self._keep, daemon=True)
        self._keeper.start()

    @property
    def open(self) -> bool:
        return self._port is not None

    def _keep(self) -> None:
        patience = None if self._url.lower().startswith(UNTIMED) else 0.05
        while not self._closing.is_set():
            try:
                port = serial.serial_for_url(
                    self._url, self._baud, timeout=0, write_timeout=patience, exclusive=True
                )
            except Exception as error:  # each kind of URL raises its own
                self._note(error)
            else:
                self._port = port
                self.problem = ""
                self._broken.wait()
                self._broken.clear()
                self._port = None
                with contextlib.suppress(*FAILURES):
                    port.close()
            self._closing.wait(RETRY)

    def _note(self, error: Exception) -> None:
        self.problem = f"{self._url} is not usable ({error}). Trying again until it is."

    def _fail(self, error: Exception) -> None:
        self._note(error)
        self._port = None
        self._broken.set()

    def read(self) -> bytes:
        data = b""
        port = self._port
        try:  # rfc2217:// gives one byte for each call
            while port and len(data) < MOST_AT_ONCE and (more := port.read(MOST_AT_ONCE)):
                data += more
        except FAILURES as error:
            self._fail(error)
        self.bytes_received += len(data)
        return data

    def write(self, data: bytes) -> None:
        """While the port is away, the bytes are lost."""
        try:
            if data and (port := self._port):
                port.write(data)
                self.bytes_sent += len(data)
        except FAILURES as error:
            self._fail(error)

    def close(self) -> None:
        self._closing.set()
        self._broken.set()
        self._keeper.join(1.0)
