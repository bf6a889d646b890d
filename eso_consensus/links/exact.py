"""Links that carry exact values, for `protocol.quantized: false`. Only the simulator has them."""

from collections.abc import Sequence

import numpy as np

from ..core.codec import Encoders
from .resync import CHECK_INTERVAL, longest_silence
from .topology import Topology
from .wire import Wire

Message = tuple[float, ...]  # a value for each channel, or none from an agent that leaves


class ExactEncoders(Encoders):
    """ξ ← s. As with symbols, a value that is not finite is not sent."""

    @property
    def scales(self) -> np.ndarray:
        return np.zeros(len(self.values))

    def encode(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        self.values = np.where(np.isfinite(values), values, self.values)
        return np.zeros(len(values)), np.zeros(len(values), bool)


class ExactLinks:
    """In place of `RealTimeLinks`. Each message is whole, so none needs a check or a repair.

    A neighbour counts with its last message, until it leaves or has been silent for as long as
    it takes `RealTimeLinks` to drop one.
    """

    def __init__(self, wire: Wire, topology: Topology) -> None:
        self.symbols = (0,) * wire.channels
        self.saturated = (False,) * wire.channels
        self._timeout = longest_silence(wire, max(1, round(CHECK_INTERVAL / wire.period)))
        self._scale = wire.output_scale
        self._neighbours = tuple(topology.weights)
        self._own: list[float] = []
        self._last: dict[str, list[float]] = {}
        self._ages: dict[str, int] = {}  # periods since the last message, of those that count

    @property
    def speaking(self) -> bool:
        return bool(self._own)

    @property
    def cut_off(self) -> bool:
        return len(self._ages) < len(self._neighbours)

    def receive(self, neighbour: str, message: Message) -> None:
        if message:
            self._last[neighbour] = list(message)
            self._ages[neighbour] = 0
        else:
            self._ages.pop(neighbour, None)

    def tick(self, values: Sequence[float] | None) -> list[Message]:
        """Let one period pass, and return what to send. None leaves the group."""
        self._ages = {name: age + 1 for name, age in self._ages.items() if age + 1 <= self._timeout}
        was_speaking = self.speaking
        self._own = list(values or ())
        return [tuple(self._own)] if self.speaking or was_speaking else []

    def warnings(self) -> list[str]:
        return []

    def start_afresh(self) -> None:
        """A jump needs nothing special."""

    def encoded(self) -> list[tuple[float, float]]:
        return [(self._scale * value, 0.0) for value in self._own]

    def own_values(self) -> list[float]:
        return self._own

    def synchronised_values(self) -> dict[str, list[float]]:
        return {name: self._last[name] for name in self._neighbours if name in self._ages}

    def last_values(self, neighbour: str) -> list[float]:
        return self._last.get(neighbour, [])
