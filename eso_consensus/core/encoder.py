"""The class for an encoder of your own, and the paper's as one of them."""

import math
from abc import ABC, abstractmethod

from .codec import Codec, State


class Encoder(ABC):
    """One end of one stream. The sender and each listener have an instance of their own.

    The constructor's keyword arguments are the keys under `protocol.encoder`.
    """

    max_symbol: int = 1  # K. A symbol other than 0 costs ⌈log2 2K⌉ bits
    value: float = 0.0  # ξ. It is set to the stream's first value, if the stream opens with one
    scale: float = math.nan  # β, if it has one. It is only recorded
    saturated: bool = False  # whether the last value was beyond its reach

    @abstractmethod
    def encode(self, value: float) -> int | None:
        """The sender's symbol for this period, from −K to K. 0 or None is silence, and is free."""

    @abstractmethod
    def decode(self, symbol: int) -> None:
        """Update `value`. Every end calls it in every period, and has only the symbols to go by."""


class Quantizer(Encoder):
    """The paper's: Δ = q((s − ξ)/β), and ξ ← ξ + β·Δ."""

    def __init__(self, codec: Codec) -> None:
        self._codec = codec
        self._level = 0
        self._trend = 0
        self.max_symbol = codec.max_symbol
        self.scale = codec.scale_at(0)

    def encode(self, value: float) -> int:
        symbol, self.saturated = self._codec.encode(State(self.value, self._level), value)
        return symbol

    def decode(self, symbol: int) -> None:
        before = State(self.value, self._level, self._trend)
        self.value, self._level, self._trend = self._codec.advance(before, symbol)
        self.scale = self._codec.scale_at(self._level)
