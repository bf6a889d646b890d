"""The paper's claims, against independent trajectories where there are any."""

import json

import networkx
import numpy as np
import pytest
from helpers import DATA, PAPER, below, from_starts, summary, table
from hypothesis import given, settings
from hypothesis import strategies as st

from eso_consensus import load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.cli.paper import WIDE_BOUNDS
from eso_consensus.design import theorems
from eso_consensus.design.review import conditions
from eso_consensus.design.spectrum import spectrum
from eso_consensus.sim.counterpart import linear_counterpart
from eso_consensus.sim.loop import run_together
from eso_consensus.sim.premise import bound_conditions

HARD = [
    [[-3.3, 0, 0.9], [-4.2, -3.2, 3.9], [-3.9, -3.3, 4], [1.1, -1.2, 0.1], [1.5, -2, -3.3]],
    [[-3.2, 2.7, 2.2], [3.4, 3, 1], [0.3, 4, 4.2], [-1.9, 4.4, 4.2], [-2.6, 4.4, 0.9]],
]


def spectrum_of(graph, pins=None):
    edges = np.array(graph.to_directed().edges)
    return spectrum(edges, np.ones(len(edges)), np.zeros(len(graph)) if pins is None else pins)


def test_linear_counterpart_matches_the_reference(tmp_path):
    assert main(["simulate", str(PAPER), "--out", str(tmp_path)]) == 0
    ideal = table(tmp_path / "ideal.csv")
    below(1e-6, "error of y*", ideal - table(DATA / "linear_counterpart.csv"))
    _, symbols = linear_counterpart(load_scenario(PAPER), 301)
    assert (symbols == table(DATA / "linear_counterpart_symbols.csv")).all()


@pytest.mark.slow
@pytest.mark.parametrize("epsilon, within", [(0.01, 0.02), (0.05, 0.05)])
def test_sampled_observer_matches_the_continuous_one(epsilon, within):
    overrides = [f"defaults.observer.epsilon={epsilon}", f"defaults.rate={100 / epsilon}"]
    outputs = simulate(load_scenario(PAPER, overrides)).outputs
    below(within, "error", outputs - table(DATA / f"continuous_eso_{epsilon}.csv"))


def test_design_rules_give_the_papers_constants():
    fan = load_scenario(PAPER).spectrum
    assert (fan.slowest, fan.fastest, fan.degree) == pytest.approx((3 - 2**0.5, 5, 4))
    assert theorems.symbol_bound(fan, 0.05, 0.93) == pytest.approx(8.84, abs=0.005)
    assert theorems.period_bound(fan, 1) == pytest.approx(0.0247, abs=5e-5)
    assert theorems.scale_decay(fan, 0.015) == pytest.approx(0.9881, abs=5e-5)
    assert theorems.initial_scale_bound(fan, 0.05, 0.93, 10, 40) == pytest.approx(6.27, abs=0.005)
    assert theorems.initial_scale_bound(fan, 0.015, 0.9881, 1, 40) == pytest.approx(
        26.67, abs=0.005
    )
    assert theorems.contraction(fan, 0.39) == pytest.approx(0.95)


@pytest.mark.parametrize("max_symbol", [1, 3, 10])
def test_k1_reaches_k_and_a_half_exactly_at_t_m(max_symbol):
    ring = spectrum_of(networkx.cycle_graph(9))
    period = theorems.period_bound(ring, max_symbol)
    bound = theorems.symbol_bound(ring, period, theorems.scale_decay(ring, period))
    assert bound == pytest.approx(max_symbol + 0.5)


@pytest.mark.parametrize("size", [20, 3000])
def test_spectra_of_a_ring_and_a_pinned_path(size):
    ring = spectrum_of(networkx.cycle_graph(size))
    assert ring.slowest == pytest.approx(2 - 2 * np.cos(2 * np.pi / size), rel=1e-5)
    assert ring.fastest == pytest.approx(4, rel=1e-3)
    path = spectrum_of(networkx.path_graph(size), np.eye(1, size)[0])
    assert path.slowest == pytest.approx(2 - 2 * np.cos(np.pi / (2 * size + 1)), rel=1e-5)


def test_theorem_1_converges_exponentially_along_the_ideal():
    result = simulate(load_scenario("paper/full_information"))
    assert np.abs(result.outputs - table(DATA / "linear_counterpart.csv")).max() < 1e-6
    assert (result.spreads < 324 * 0.93 ** np.arange(301)).all()  # Lemma 3's ᾱ·β0·γ^k
    assert not any(counts["quantizer"] for counts in result.saturation.values())


@pytest.mark.slow
def test_theorem_2s_three_statements_tighten_as_epsilon_falls():
    rows = []
    for epsilon, rate in (0.1, 1000), (0.05, 1000), (0.01, 1000), (0.002, 5000):
        overrides = [f"defaults.observer.epsilon={epsilon}", f"defaults.rate={rate}"]
        errors = []

        def probe(rig, estimator, errors=errors):
            if rig.samples * rig.step > 3 and rig.samples % 50 == 0:
                truth = rig.normal_form()
                errors.append(np.abs(truth - estimator.estimates).max())

        (result,) = run_together([load_scenario(PAPER, overrides)], probe=probe)
        gap = np.abs(result.outputs - table(DATA / "linear_counterpart.csv")).max()
        rows.append((max(errors), result.spread, gap))
    assert (np.diff(rows, axis=0) < 0).all()
    assert (np.array(rows[-1]) < np.array(rows[0]) / 3).all()


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(3, 6), st.integers(0, 10**6), st.sampled_from(["observer", "full_state"]))
def test_theorem_3s_one_bit_design_on_random_graphs(size, seed, feedback):
    rng = np.random.default_rng(seed)
    graph = networkx.gnp_random_graph(size, 0.5, seed)
    graph.add_edges_from((i, int(rng.integers(i))) for i in range(1, size))
    edges = ", ".join(f"[a{a}, a{b}]" for a, b in graph.edges)
    overrides = [f"graph={{edges: [{edges}]}}", f"seed={seed}", "protocol.scale.rule=geometric"]
    scenario = load_scenario(DATA / "ring.yaml", [*overrides, f"defaults.feedback={feedback}"])
    assert scenario.protocol.max_symbol == 1 and all(c.holds for c in conditions(scenario))
    result = simulate(scenario)
    assert result.converged
    assert feedback == "observer" or not any(c["quantizer"] for c in result.saturation.values())


@pytest.mark.parametrize("name", ["five_pendulums", "five_pendulums_one_bit"])
def test_the_defaults_converge_from_200_starts(name):
    assert max(result.spread for result in from_starts(name, 200)) <= 0.02


@pytest.mark.slow
@pytest.mark.parametrize("start", HARD)
def test_hard_starts_need_the_safe_defaults(start, tmp_path):
    sets = [f"--set=agents.p{i + 1}.plant.initial_state={x}" for i, x in enumerate(start)]
    assert main(["simulate", "five_pendulums", *sets, "--out", str(tmp_path / "safe")]) == 0
    assert main(["simulate", str(PAPER), *sets, "--out", str(tmp_path)]) == 1
    assert summary(tmp_path)["converged"] is False
    assert any(w.startswith("p") and "M1" in w for w in summary(tmp_path)["warnings"])


@pytest.mark.slow
def test_check_finds_the_bounds_that_this_start_exceeds(capsys):
    assert main(["check", "paper/levels", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    failed = {c["name"][:2]: c["bound"] for c in found["conditions"] if not c["holds"]}
    assert failed == pytest.approx({"M3": 18.5, "M4": 52}, rel=0.01)
    assert sum("observer.bounds" in warning for warning in found["warnings"]) == 2


@pytest.mark.slow
def test_the_distance_from_the_ideal_vanishes_only_with_bounds_that_hold():
    def distance(*overrides):
        sets = "defaults.observer.epsilon=0.0001", "defaults.rate=20000", "duration=3", *overrides
        outputs = simulate(load_scenario(PAPER, sets)).outputs
        return np.abs(outputs - table(DATA / "linear_counterpart.csv")[: len(outputs)]).max()

    assert all(c.holds for c in bound_conditions(load_scenario(PAPER, [WIDE_BOUNDS])))
    assert distance(WIDE_BOUNDS) < 0.06 and distance() > 0.5


@pytest.mark.slow
def test_paper_command_draws_the_figures(tmp_path):
    assert main(["paper", "--duration", "1", "--out", str(tmp_path)]) == 1  # too short to agree
    pictures = {path.stem for path in tmp_path.glob("*.png") if path.stat().st_size > 5000}
    assert pictures == {"graph", "epsilon", "observer", "one_bit", "recovery"}
    assert summary(tmp_path)["runs"]["full_information"]["gap_to_ideal"] < 1e-6
