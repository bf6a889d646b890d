"""An agent's last seconds, which it saves when it has a fault."""

import itertools
import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from time import sleep

SECONDS = 10.0
PATTERN = "fault-*-*.csv"


class BlackBox:
    """A sample is one sequence of numbers for each kind of signal, such as the reading."""

    def __init__(self, folder: Path, agent: str, rate: float) -> None:
        self._folder = folder
        self._agent = agent
        # With room for a driver that is quicker than its file says.
        self._samples: deque[tuple[float, Sequence[Sequence[float]]]] = deque(
            maxlen=math.ceil(2 * SECONDS * rate) + 10
        )

    def record(self, time: float, signals: Sequence[Sequence[float]]) -> None:
        self._samples.append((time, signals))

    def save(
        self, time: float, columns: Sequence[Sequence[str]], warn: Callable[[str], object]
    ) -> None:
        """Write the samples that led up to `time`. A thread does it, so no disk holds the loop."""
        samples = [sample for sample in self._samples if sample[0] >= time - SECONDS]
        if samples := samples or [*self._samples][-1:]:
            threading.Thread(target=self._write, args=(time, samples, columns, warn)).start()

    def _write(
        self,
        end: float,
        samples: Sequence[tuple[float, Sequence[Sequence[float]]]],
        columns: Sequence[Sequence[str]],
        warn: Callable[[str], object],
    ) -> None:
        paths = (self._folder / f"fault-{self._agent}-{n}.csv" for n in itertools.count(1))
        path = next(path for path in paths if not path.exists())
        try:
            with path.open("x", encoding="utf-8") as file:
                file.write(",".join(["time", *itertools.chain(*columns)]) + "\n")
                for time, signals in samples:
                    cells = [f"{time - end:.4f}"]
                    for names, values in zip(columns, signals, strict=True):
                        cells += [f"{value:.9g}" for value in values] or ["nan"] * len(names)
                    file.write(",".join(cells) + "\n")
                    sleep(0)  # the control loop goes first
        except OSError as error:
            warn(f"the samples before the fault are lost. {path}: {error.strerror}.")
