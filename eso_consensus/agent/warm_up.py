"""The observer's warm-up, during which an agent does not drive."""

import numpy as np

from ..arrays import floats
from ..core.protocol import Protocol
from ..scenario.batch import Batch


class WarmUp:
    """A row is cold until its first output, warms up for `warm_up` seconds, and is then settled."""

    def __init__(self, batch: Batch, protocol: Protocol) -> None:
        self._protocol = protocol
        self._step = batch.step
        self._warm_up = floats(channel.observer.warm_up for channel in batch.channels)
        self._age = np.zeros(len(batch))
        self.cold = np.ones(len(batch), bool)
        self.settled = np.zeros(len(batch), bool)
        self.under_way = True  # in any row

    def advance(self, outputs: np.ndarray, step: float, accepted: np.ndarray | None) -> None:
        """A cold row starts at its output, or with no warm-up at 0, as the paper's does."""
        if accepted is None:
            accepted = np.ones(len(outputs), bool)
        observer = self._protocol.observer
        observer.applied[self.cold] = 0.0
        observer.start_at(self.cold, np.where(self._warm_up > 0, outputs, 0.0))
        if self._protocol.is_bounded:
            self._protocol.saturate()
        self.cold = self.cold & ~accepted
        self.settled = (self._age >= self._warm_up - 1e-9) & ~self.cold
        self.under_way = not self.settled.all()
        self._age[accepted] += min(step, self._step)  # a gap in the samples teaches nothing

    def restart(self, rows: np.ndarray) -> None:
        """Forget these rows' estimates. They start again from their next output."""
        self._age[rows] = 0.0
        self.cold = self.cold | rows
        self.settled[rows] = False
        self.under_way = True
