"""The quantizer, the scale, and the state that an encoder shares with its decoders.

Everything here takes floats for one stream, or arrays for many streams at once.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

Numbers = Any  # a float, or an array with a leading agent axis

HEADROOM = 2.0**32  # the adaptive scale stops growing at about this multiple of the floor


def choose(condition: Numbers, yes: Numbers, no: Numbers) -> Numbers:
    """`numpy.where` that keeps floats as floats."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


def sign(value: Numbers) -> Numbers:
    return (value > 0) * 1 - (value < 0)


def quantize(value: Numbers, max_symbol: int) -> Numbers:
    """q: round halves away from zero and saturate at ±K. NaN gives 0."""
    size = (abs(value) + 0.5) // 1
    return choose(size < max_symbol, size, max_symbol) * sign(value)


def bits_per_symbol(max_symbol: int) -> int:
    """⌈log2 2K⌉, the paper's count, in which a zero is not sent."""
    return (2 * max_symbol - 1).bit_length()


class State(NamedTuple):
    """All that an encoder remembers. A decoder in step holds the same."""

    value: Numbers = 0.0  # ξ
    level: Numbers = 0  # the exponent of the scale
    trend: Numbers = 0  # adaptive only: the sign of the last symbol if it was ±K, else 0


@dataclass(frozen=True)
class Codec:
    """ξ ← ξ + β·Δ, with Δ = q((s − ξ)/β) and β = max(β0·γ^level, floor).

    The paper's geometric rule raises the level by one at each step. The adaptive rule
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

    def scale(self, level: Numbers) -> Numbers:
        scale = choose(level < self.last_level, self.initial * self.decay**level, self.floor)
        return (scale + 0.5) // 1 if self.whole else scale

    def encode(self, state: State, value: Numbers) -> tuple[Numbers, Numbers]:
        """Return the symbol for `value`, and whether the quantizer saturated."""
        error = (value - state.value) / self.scale(state.level)
        return quantize(error, self.max_symbol), abs(error) > self.max_symbol + 0.5

    def advance(self, state: State, symbol: Numbers) -> State:
        """Return the state after `symbol`, at either end of a link."""
        value, level, trend = state
        value = value + self.scale(level) * symbol
        if self.adaptive:
            before, trend = trend, sign(symbol) * (abs(symbol) == self.max_symbol)
            too_coarse = (2 * abs(symbol) < self.max_symbol) | (before * trend < 0)
            level = level + too_coarse - 2 * (before * trend > 0)
            level = choose(level > self.first_level, level, self.first_level)
        else:
            level = level + 1
        return State(value, choose(level < self.last_level, level, self.last_level), trend)
