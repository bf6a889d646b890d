"""The quantizer, the scale, and the state that an encoder shares with its decoders.

The rules work on arrays of streams. One stream looks their results up, which is faster.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

Numbers = float | np.ndarray  # for one stream, or for many

HEADROOM = 2.0**32  # the adaptive scale stops growing at about this multiple of the floor


def quantize(value: Numbers, max_symbol: int) -> Numbers:
    """q: round halves away from zero and saturate at ±K. NaN gives 0."""
    if isinstance(value, np.ndarray):
        size = np.minimum(np.floor(np.abs(value) + 0.5), max_symbol)
        return np.copysign(np.fmax(size, 0.0), value)
    if math.isnan(value):
        return 0
    whole = int(min(abs(value) + 0.5, max_symbol))
    return whole if value > 0 else -whole


def bits_per_symbol(max_symbol: int) -> int:
    """⌈log2 2K⌉, the paper's count, in which a zero is not sent."""
    return (2 * max_symbol - 1).bit_length()


class State(NamedTuple):
    """All that an encoder remembers. A decoder in step holds the same."""

    value: float = 0.0  # ξ
    level: int = 0  # the exponent of the scale
    trend: int = 0  # adaptive only: the sign of the last symbol if it was ±K, else 0


@dataclass(frozen=True)
class Codec:
    """ξ ← ξ + β·Δ, with Δ = q((s − ξ)/β) and β = max(β0·γ^level, floor).

    The paper's geometric rule raises the level by one at each step. Our adaptive rule
    goes by the symbols alone, so a decoder can follow: two levels coarser after two equal
    full-scale symbols, and one finer after a small symbol or a full-scale reversal.
    """

    max_symbol: int  # K
    initial: float  # β0
    decay: float  # γ
    floor: float
    adaptive: bool = False
    whole: bool = False  # round β to an integer, which keeps ξ an integer

    @cached_property
    def last_level(self) -> int:
        """The first level at which the scale is the floor."""
        return max(0, math.ceil(math.log(self.floor / self.initial) / math.log(self.decay)))

    @cached_property
    def first_level(self) -> int:
        """The level of the largest scale."""
        if not self.adaptive:
            return 0
        return min(0, self.last_level + math.ceil(math.log(HEADROOM) / math.log(self.decay)))

    def scale(self, level: Numbers) -> np.ndarray:
        scale = np.where(level < self.last_level, self.initial * self.decay**level, self.floor)
        return np.floor(scale + 0.5) if self.whole else scale

    def follow(self, level: Numbers, trend: Numbers, symbol: Numbers) -> tuple[Numbers, Numbers]:
        """The level and the trend after `symbol`."""
        if not self.adaptive:
            return np.minimum(level + 1, self.last_level), trend
        size = np.abs(symbol)
        before = trend
        trend = np.where(size == self.max_symbol, np.sign(symbol), 0)
        too_coarse = (2 * size < self.max_symbol) | (before * trend < 0)
        level = level + np.where(before * trend > 0, -2, too_coarse)
        return np.minimum(np.maximum(level, self.first_level), self.last_level), trend

    @cached_property
    def _rule(self) -> Callable[[int, int, int], tuple[float, int, int]]:
        def rule(level: int, trend: int, symbol: int) -> tuple[float, int, int]:
            after = self.follow(level, trend, symbol)
            return float(self.scale(level)), int(after[0]), int(after[1])

        return lru_cache(maxsize=4096)(rule)

    def scale_at(self, level: int) -> float:
        return self._rule(level, 0, 0)[0]

    def encode(self, state: State, value: float) -> tuple[int, bool]:
        """Return the symbol for `value`, and whether the quantizer saturated."""
        error = (value - state.value) / self.scale_at(state.level)
        return int(quantize(error, self.max_symbol)), abs(error) > self.max_symbol + 0.5

    def advance(self, state: State, symbol: int) -> State:
        """The paper's decoder: the state after `symbol`. The encoder runs it too."""
        scale, level, trend = self._rule(state.level, state.trend, symbol)
        return State(state.value + scale * symbol, level, trend)


class Encoders:
    """The paper's encoder, for many streams at once."""

    def __init__(self, codec: Codec, count: int) -> None:
        self._codec = codec
        self.values = np.zeros(count)  # ξ
        self._level: Numbers = 0
        self._trend: Numbers = 0

    @property
    def scales(self) -> np.ndarray:
        """β, for the next symbols."""
        return np.broadcast_to(self._codec.scale(self._level), self.values.shape)

    def start_at(self, streams: np.ndarray, values: np.ndarray) -> None:
        """These streams begin anew, from their values and at the first scale."""
        self.values = np.where(streams, values, self.values)
        self._level = np.where(streams, 0, self._level)

    def encode(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Take one step. Return the symbols, and where the quantizer saturated."""
        codec = self._codec
        shared = not isinstance(self._level, np.ndarray)  # as under the paper's rule
        scale = codec.scale_at(int(self._level)) if shared else codec.scale(self._level)
        errors = (values - self.values) / scale
        symbols = np.asarray(quantize(errors, codec.max_symbol))
        self.values = self.values + scale * symbols
        self._level, self._trend = codec.follow(self._level, self._trend, symbols)
        return symbols, np.abs(errors) > codec.max_symbol + 0.5
