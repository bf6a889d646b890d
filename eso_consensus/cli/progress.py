"""A progress line on standard error."""

import sys
import time

from ..stop import StopFlag


class Progress:
    """Call it with the fraction done. It returns False once the user has asked to stop."""

    def __init__(self, label: str, stop: StopFlag) -> None:
        self._label = label
        self._stop = stop
        self._terminal = sys.stderr.isatty()
        self._due = time.monotonic() + 0.2

    def __call__(self, fraction: float) -> bool:
        if (now := time.monotonic()) >= self._due:
            self._due = now + (0.2 if self._terminal else 2)
            end = "\r" if self._terminal else "\n"
            print(f"{self._label}: {fraction:4.0%}", end=end, file=sys.stderr, flush=True)
        return not self._stop
