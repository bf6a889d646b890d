"""A user's encoder in the simulator, for many streams."""

from collections.abc import Callable

import numpy as np

from ..core.codec import Encoders
from ..core.encoder import Encoder
from ..user_code import UserCodeError


class OwnEncoders(Encoders):
    """Each stream has a sender and a listener, so no value can pass but in the symbols."""

    def __init__(self, make: Callable[[float], Encoder], count: int) -> None:
        self._make = make
        self._ends = [(make(0.0), make(0.0)) for _ in range(count)]
        self.values = np.zeros(count)

    @property
    def scales(self) -> np.ndarray:
        return np.array([sender.scale for sender, _ in self._ends], float)

    def start_at(self, streams: np.ndarray, values: np.ndarray) -> None:
        for stream in np.flatnonzero(streams):
            start = self.values[stream] = float(values[stream])
            self._ends[stream] = self._make(start), self._make(start)

    def encode(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        symbols = []
        for (sender, listener), value in zip(self._ends, values.tolist(), strict=True):
            symbols.append(sender.encode(value) or 0)
            sender.decode(symbols[-1])
            listener.decode(symbols[-1])
        self.values, heard = np.array([(a.value, b.value) for a, b in self._ends], float).T
        if not np.array_equal(self.values, heard, equal_nan=True):
            raise UserCodeError(
                "protocol.encoder: a listener has decoded another value than the sender. "
                "Let decode go by the symbols alone, and not by what encode has seen"
            )
        return np.array(symbols), np.array([sender.saturated for sender, _ in self._ends])
