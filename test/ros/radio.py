"""One half-duplex channel between pseudo-terminals. It shares no code with the simulator's."""

import contextlib
import math
import os
import random
import select
import threading
import time
import tty

LATE = 0.02  # the most by which a byte is handed over late


class Radio:
    """Bytes take their time on the air, and any that overlap another end's are destroyed.

    With `port_baud`, bytes also take their time between each host and its radio, and a radio sends
    only once it has the whole packet.
    """

    def __init__(self, folder, ends, baud, turnaround, port_baud=math.inf):
        self._port_byte = 10 / port_baud
        self.ports = [folder / f"radio{end}" for end in range(ends)]
        self.echo, self.error_rate = False, 0.0
        self.log = []  # for each byte: when it ended, and whether it collided
        self._byte, self._turnaround, self._rng = 10 / baud, turnaround, random.Random(0)
        self._pairs, self._on = [os.openpty() for _ in self.ports], True
        for port, (master, slave) in zip(self.ports, self._pairs, strict=True):
            tty.setraw(slave)
            os.set_blocking(master, False)
            port.symlink_to(os.ttyname(slave))
        self._masters = [master for master, _ in self._pairs]
        self._air = []  # the end, the byte, and when it begins
        self._free, self._spans = [0.0] * ends, []
        self._held, self._flush_at = [b""] * ends, [math.inf] * ends
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def _carry(self):
        while self._on:
            for master in select.select(self._masters, [], [], 0.002)[0]:
                end, data = self._masters.index(master), os.read(master, 256)
                start = max(time.monotonic() + len(data) * self._port_byte, self._free[end])
                self._air += [(end, byte, start + i * self._byte) for i, byte in enumerate(data)]
                self._free[end] = start + len(data) * self._byte
                self._spans = [*self._spans[-20:], (end, start, self._free[end] + self._turnaround)]
            now = time.monotonic()
            for item in [item for item in self._air if item[2] + self._byte <= now]:
                self._air.remove(item)
                self._deliver(*item)
            for end, master in enumerate(self._masters):
                if self._flush_at[end] <= now:
                    with contextlib.suppress(BlockingIOError):
                        os.write(master, self._held[end])
                    self._held[end], self._flush_at[end] = b"", math.inf

    def _deliver(self, sender, byte, start):
        done = start + self._byte
        hit = any(end != sender and on < done and start < off for end, on, off in self._spans)
        self.log.append((done, hit))
        for end in range(len(self.ports)):
            if end != sender or self.echo:
                bad = hit or self._rng.random() < self.error_rate
                self._held[end] += bytes([byte ^ self._rng.randrange(1, 256) if bad else byte])
                if self._flush_at[end] == math.inf:
                    self._flush_at[end] = done + self._rng.uniform(0, LATE)
                self._flush_at[end] += self._port_byte

    def collided(self, since):
        hits = [hit for done, hit in self.log if done >= since]
        return sum(hits) / len(hits)

    def close(self):
        self._on = False
        self._thread.join()
        for pair in self._pairs:
            for descriptor in pair:
                os.close(descriptor)
