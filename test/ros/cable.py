"""A serial cable: two pseudo-terminals joined at a baud rate, with errors and a plug."""

import os
import random
import threading
import time
import tty


class Cable:
    def __init__(self, folder, baud, error_rate=0.0):
        self.ports = [folder / "near", folder / "far"]
        self.carried = 0
        self._byte_time, self.error_rate, self._rng = 10 / baud, error_rate, random.Random(0)
        self.plug()

    def plug(self):
        self._pairs, self._plugged = [os.openpty() for _ in self.ports], True
        for port, (master, slave) in zip(self.ports, self._pairs, strict=True):
            tty.setraw(slave)
            os.set_blocking(master, False)
            port.symlink_to(os.ttyname(slave))
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self):
        near, far = (master for master, _ in self._pairs)
        due = time.monotonic()
        while self._plugged:
            due = max(due + self._byte_time, time.monotonic())
            time.sleep(max(0, due - time.monotonic()))
            for source, target in (near, far), (far, near):
                try:
                    (byte,) = os.read(source, 1)
                    if self._rng.random() < self.error_rate:
                        byte ^= self._rng.randrange(1, 256)
                    self.carried += os.write(target, bytes([byte]))
                except BlockingIOError:
                    pass

    def unplug(self):
        self._plugged = False
        self._thread.join()
        for port, pair in zip(self.ports, self._pairs, strict=True):
            port.unlink()
            for descriptor in pair:
                os.close(descriptor)
