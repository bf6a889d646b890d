"""Encoders, against recursions that share no code with them."""

import math

import networkx
import numpy as np
import pytest
from helpers import ROOT

from eso_consensus import Encoder, ScenarioError, load_scenario, simulate
from eso_consensus.user_code import UserCodeError

GRAPH = networkx.connected_watts_strogatz_graph(30, 4, 0.5, seed=1)
LAPLACIAN = networkx.laplacian_matrix(GRAPH, range(30)).toarray()
STARTS = np.random.default_rng(0).uniform(-1, 1, 30)


def integrators(steps, **protocol):
    """x(k+1) = x(k) + T·u(k), with nothing unknown."""
    return {
        "graph": {"edges": [[f"n{a}", f"n{b}"] for a, b in GRAPH.edges]},
        "duration": 0.02 * steps,
        "python_path": [str(ROOT / "examples")],
        "protocol": {"period": 0.02, "gain": 1, "integral_gain": 0, "output_scale": 1, **protocol},
        "defaults": {"feedback": "full_state", "rate": 50, "anchor_gain": 0},
        "agents": {
            f"n{i}": {"plant": {"model": "chain", "order": 1, "initial_state": [start]}}
            for i, start in enumerate(STARTS)
        },
    }


def by_number(result, table):
    return table[:, [result.names.index(f"n{i}") for i in range(30)]]


def test_the_one_bit_average_consensus_of_li_fu_xie_and_zhang():
    scale = {"rule": "geometric", "initial": 1, "decay": 0.995, "floor": 1e-12}
    scenario = load_scenario(integrators(2000, max_symbol=1, scale=scale))
    result = simulate(scenario, record=("values", "scales"))
    x, decoded, symbols, values = STARTS, np.zeros(30), [], []
    for k in range(2000):
        x = x - 0.02 * LAPLACIAN @ decoded
        error = (x - decoded) / 0.995**k
        assert np.abs(error).max() < 1.5  # the quantizer never saturates
        symbols.append(np.sign(error) * (np.abs(error) >= 0.5))
        decoded = decoded + 0.995**k * symbols[-1]
        values.append(decoded)
    assert np.array_equal(by_number(result, result.symbols)[1:], symbols)
    assert by_number(result, result.values)[1:] == pytest.approx(np.array(values))
    assert result.scales[:, 0] == pytest.approx(0.995 ** np.arange(2001))
    assert result.outputs[-1] == pytest.approx(STARTS.mean(), abs=1e-4)


def test_the_event_trigger_follows_its_recursion_and_pays_only_for_events():
    encoder = {"model": "event_trigger:EventTrigger", "threshold": 0.01}
    result = simulate(load_scenario(integrators(300, encoder=encoder, scale={"start": "zero"})))
    x, decoded, events = STARTS, np.zeros(30), 0
    for _ in range(300):
        x = x - 0.02 * LAPLACIAN @ decoded
        for i, error in enumerate(x - decoded):
            if abs(error) >= 0.01:
                power = min(math.floor(math.log2(abs(error) / 0.01)), 7)
                decoded[i] += math.copysign(0.01 * 2**power, error)
                events += 1
    assert by_number(result, result.outputs)[-1] == pytest.approx(x, abs=1e-9)
    assert result.used_bits_per_second == pytest.approx(4 * events / 30 / 6)


class Cheat(Encoder):
    def __init__(self, way):
        self.way, self.seen = way, 0.0

    def encode(self, value):
        self.seen = value
        return {"loud": 2, "fraction": 0.5}.get(self.way, 1)

    def decode(self, symbol):
        self.value = self.seen


def test_an_encoder_cannot_pass_more_than_its_symbols():
    def keys(way):
        return integrators(5, encoder={"model": f"{__name__}:Cheat", "way": way})

    for way in "loud", "fraction":
        with pytest.raises(ScenarioError, match="not a whole number within ±max_symbol = 1"):
            load_scenario(keys(way))
    with pytest.raises(UserCodeError, match="symbols alone"):
        simulate(load_scenario(keys("secret")))
    with pytest.raises(ScenarioError, match="only in lockstep"):
        load_scenario(keys("secret") | {"faults": {"loss": 0.1}, "defaults": {}})
