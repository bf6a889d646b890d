import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eso_consensus.core.codec import Codec, Encoders, State, bits_per_symbol, quantize

CASES = [(0, 0), (0.49, 0), (0.5, 1), (1.49, 1), (1.5, 2), (2.5, 3), (99, 3), (math.inf, 3)]


@pytest.mark.parametrize("value, symbol", [*CASES, (math.nan, 0)])
def test_quantizer_follows_the_papers_definition(value, symbol):
    assert (quantize(value, 3), quantize(-value, 3)) == (symbol, -symbol)
    with np.errstate(invalid="ignore"):
        assert quantize(np.array([value, -value]), 3).tolist() == [symbol, -symbol]


def test_bits_are_the_ceiling_of_log2_2k():
    assert [bits_per_symbol(k) for k in (1, 2, 3, 4, 10, 63)] == [1, 2, 3, 3, 5, 7]


def test_geometric_scale_decays_to_its_floor():
    codec, state = Codec(10, 10, 0.93, 0.1), State()
    for k in range(100):
        after = codec.advance(state, 1)
        assert after.value - state.value == pytest.approx(max(10 * 0.93**k, 0.1))
        state = after


def test_adaptive_scale_follows_the_symbols():
    codec, state, scales = Codec(1, 1.0, 0.5, 0.25, adaptive=True), State(), []
    for symbol in 1, 1, 1, -1, 0, 0, 0, 0, 0, 0, 0:
        state = codec.advance(state, symbol)
        scales.append(codec.scale(state.level))
    assert scales == [1, 4, 16, 8, 4, 2, 1, 0.5, 0.25, 0.25, 0.25]


@given(st.lists(st.floats(-1e3, 1e3), max_size=50), st.integers(1, 63), st.booleans())
def test_floats_and_arrays_agree_and_the_error_is_half_a_step(values, max_symbol, adaptive):
    codec = Codec(max_symbol, 8.0, 0.5, 0.01, adaptive)
    one, many = State(), Encoders(codec, 2)
    for value in values:
        symbol, saturated = codec.encode(one, value)
        symbols, _ = many.encode(np.array([value, -value]))
        step, one = codec.scale(one.level), codec.advance(one, symbol)
        assert (symbols.tolist(), many.values.tolist()) == (
            [symbol, -symbol],
            [one.value, -one.value],
        )
        assert saturated or abs(one.value - value) <= step / 2 + 1e-9
