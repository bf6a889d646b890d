"""Keeps a process from waiting for its terminal, or from ending with a pipe."""

import atexit
import os
import sys
import threading
import time
from collections import deque
from contextlib import suppress

MOST_CHUNKS = 1000  # that wait for a stopped terminal. Older ones are then dropped
LAST_WAIT = 2.0  # seconds at the exit, for the terminal to take what is left


class _Relay:
    """Takes the place of a descriptor. One thread always empties it, and another passes that on."""

    def __init__(self, descriptors: list[int]) -> None:
        self._destination = os.dup(descriptors[0])
        self._source, inlet = os.pipe()
        for descriptor in descriptors:
            os.dup2(inlet, descriptor)
        os.close(inlet)
        self._descriptors = descriptors
        self._chunks: deque[bytes] = deque(maxlen=MOST_CHUNKS)
        self._arrived = threading.Semaphore(0)
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        chunk = b"."
        while chunk:
            chunk = os.read(self._source, 4096)
            self._chunks.append(chunk)
            self._arrived.release()

    def _write(self) -> None:
        while self._arrived.acquire():
            if not self._chunks:
                continue
            if not (chunk := self._chunks.popleft()):
                return
            with suppress(OSError):  # nobody reads any more
                while chunk:
                    chunk = chunk[os.write(self._destination, chunk) :]

    def finish(self, deadline: float) -> None:
        """What is written after this is lost."""
        for descriptor in self._descriptors:
            os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        self._writer.join(max(0.0, deadline - time.monotonic()))


def never_block_on_output() -> None:
    """From now on, no write to stdout or stderr waits or fails, also none from a C library."""
    together = os.path.sameopenfile(1, 2)  # then one relay keeps their order
    relays = [_Relay(group) for group in ([[1, 2]] if together else [[1], [2]])]

    def finish() -> None:
        sys.stdout.flush()
        sys.stderr.flush()
        deadline = time.monotonic() + LAST_WAIT
        for relay in relays:
            relay.finish(deadline)

    atexit.register(finish)
