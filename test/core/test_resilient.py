"""The resilient coupling law, and the test of a graph for it."""

import itertools
import random

import numpy as np
import pytest
from helpers import ROOT, below, from_starts
from hypothesis import given
from hypothesis import strategies as st

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.core.resilient import Resilient
from eso_consensus.design.review import design_warnings
from eso_consensus.design.robustness import sparseness

SEVEN = ROOT / "examples" / "resilient.yaml"
STILL = "agents.agent_7.plant.disturbance.bias=0"
JUMPS = {1: -30, 2.5: 40, 4: -35, 7: 30, 12: -40, 16: 25, 18: -30}
KICKS = [{"time": time, "change": [change]} for time, change in JUMPS.items()]
FAULTS = {"creeps": [], "stands": [STILL], "jumps": [STILL, f"agents.agent_7.plant.kicks={KICKS}"]}


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=9), st.integers(0, 4), st.integers(0, 3))
def test_the_law_is_w_msr_and_ignores_neighbours_that_are_absent(values, outliers, absent):
    own = 1
    pairs = [(value, 1 + value**2) for value in values]
    lower = sorted(pair for pair in pairs if pair[0] < own)[outliers:]
    higher = sorted((pair for pair in pairs if pair[0] > own), reverse=True)[outliers:]
    expected = sum(weight * (value - own) for value, weight in lower + higher)
    neighbours, weights = np.array([(own, 0)] * absent + pairs, float).T
    assert Resilient(outliers).error(own, neighbours, weights) == expected
    mirrored = np.c_[neighbours, -neighbours], weights[:, None]
    errors = Resilient(outliers).error(np.array([own, -own]), *mirrored)
    assert errors.tolist() == [expected, -expected]


@pytest.mark.parametrize(
    "values, outliers, kept",
    [
        ([-0.2, -0.1, 0.3, 0.4], 1, [-0.1, 0.3]),
        ([-0.2, -0.1, 0.3, 9], 1, [-0.2, -0.1, 0.3]),
        ([-0.2, -0.1, 0.3, 0.4, 9], 2, [-0.1, 0.3]),
        ([-7, -5, 0.3, 4, 9], 1, [-5, 0.3, 4]),
    ],
)
def test_a_value_beyond_the_margin_spares_one_within_it_on_either_side(values, outliers, kept):
    error = Resilient(outliers, margin=1).error(0.0, np.array(values), np.ones(len(values)))
    assert error == pytest.approx(sum(kept))


def excess(result):
    """How far the six sound agents lie beyond the range of their starts, in the last quarter."""
    starts, late = result.outputs[0, :6], result.outputs[result.time >= 15, :6]
    return max(late.max() - starts.max(), starts.min() - late.min())


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_six_agree_within_their_starts_where_the_linear_law_is_dragged_off(fault):
    results = from_starts(SEVEN, 100, *FAULTS[fault])
    assert all(excess(result) < 0 for result in results)
    spreads = [np.ptp(result.outputs[result.time >= 15, :6], axis=1) for result in results]
    below(0.01, "spread of the six", spreads)
    dragged = from_starts(SEVEN, 100, *FAULTS[fault], "protocol.coupling.law=linear")
    assert all(excess(result) > 1 for result in dragged)


@pytest.mark.slow
def test_chatter_does_not_ratchet_the_group_towards_a_faulty_agent():
    def drifts(*overrides):
        results = from_starts(
            SEVEN, 10, STILL, "duration=60", "protocol.scale.floor=0.008", *overrides
        )
        return [(r.outputs[-1, :6] - r.outputs[r.time >= 20][0, :6]).mean() for r in results]

    below(0.002, "drift in 40 s", drifts())
    assert np.median(drifts("protocol.coupling.margin=0")) > 0.05


@pytest.mark.slow
def test_a_value_that_creeps_out_from_among_the_others_takes_nobody_along():
    starts = [f"agents.agent_{n}.plant.initial_state=[{0.1 * n - 0.35}, 0]" for n in range(1, 7)]
    plant = "{model: chain, order: 1, command_limit: 1e-9, initial_state: [-0.1]}"
    faulty = f"agents.agent_7={{plant: {plant}}}", "agents.agent_7.plant.disturbance.bias=0.01"
    level = "defaults.plant.gravity=0", "duration=60"
    result = simulate(load_scenario(SEVEN, [*starts, *faulty, *level]))
    ends = dict(zip(result.names, result.outputs[-1], strict=True))
    assert ends.pop("agent_7") == pytest.approx(0.5, abs=0.01)
    below(0.1, "distance from the middle", list(ends.values()))


def test_they_also_agree_in_real_time_with_losses():
    for result in from_starts(SEVEN, 3, "faults.loss=0.05"):
        assert excess(result) < 0 and np.ptp(result.outputs[-1, :6]) < 0.02


def is_robust(speakers, outliers):
    """The definition, over every pair of disjoint sets."""
    for sides in itertools.product(range(3), repeat=len(speakers)):
        sets = [{n for n, side in zip(speakers, sides, strict=True) if side == k} for k in (1, 2)]
        reached = [sum(len(speakers[n] - group) > outliers for n in group) for group in sets]
        whole = any(count == len(group) for count, group in zip(reached, sets, strict=True))
        if not whole and sum(reached) <= outliers:
            return False
    return True


def test_the_verdict_on_a_graph_follows_the_definition():
    chance = random.Random(0)
    verdicts = []
    for _ in range(150):
        names = "abcdefg"[: chance.randint(2, 7)]
        density, outliers = chance.uniform(0.6, 1), chance.randint(1, 2)
        speakers = {a: {b for b in names if a != b and chance.random() < density} for a in names}
        verdicts.append(is_robust(speakers, outliers))
        assert verdicts[-1] == (not sparseness(speakers, outliers)), speakers
    assert 30 < sum(verdicts) < 120


def circulant(size, reach):
    return [[i + 1, (i + k) % size + 1] for i in range(size) for k in range(1, reach + 1)]


@pytest.mark.parametrize(
    "override, words",
    [
        ("graph={shape: star, size: 7}", "hears 1, and needs at least 2"),
        ("graph={shape: ring, size: 7}", "may never agree"),
        ("graph={shape: ring, size: 200}", "may never agree"),
        ("graph={shape: grid, size: 36}", "may never agree"),
        (f"graph={{edges: {circulant(20, 4)}}}", "exact only up to 16"),
        ("protocol.coupling.outliers=4", "at least 9 agents"),
        ("reference={value: 1, pinned: [agent_1]}", "drop their leaders"),
        ("agents.agent_7.passive=true", "drop their leaders"),
        ("protocol.period=0.2", "T·d* exceeds 1"),
        ("protocol.integral_gain=0.5", "integral term is on"),
    ],
    ids=lambda text: text[:32],
)
def test_check_says_what_breaks_the_promise(override, words, capsys):
    assert main(["check", str(SEVEN), f"--set={override}"]) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    "override",
    [
        "protocol.coupling.outliers=3",
        "graph={shape: complete, size: 30}",
        f"graph={{edges: {circulant(16, 3)}}}",
        "reference={value: 1, pinned: [agent_1, agent_2, agent_3]}",
    ],
    ids=lambda text: text[:32],
)
def test_a_graph_that_is_dense_enough_draws_no_warning(override):
    warnings = design_warnings(load_scenario(SEVEN, [override]))
    assert not [warning for warning in warnings if "resilient" in warning]


@pytest.mark.parametrize("key", ["outliers", "margin"])
@pytest.mark.parametrize("value", ["-1", "true", "many", ".inf", "[1]"])
def test_its_keys_are_checked(key, value):
    with pytest.raises(ScenarioError, match=f"{key} is .* number, 0 or more"):
        load_scenario(SEVEN, [f"protocol.coupling.{key}={value}"])
