"""Our extensions, in the closed loop."""

import numpy as np
import pytest
from helpers import DATA, ROOT, below, from_starts
from scipy.integrate import solve_ivp

from eso_consensus import load_scenario, simulate
from eso_consensus.plants.models import MODELS, Pendulum
from eso_consensus.plants.motion import PendulumSteps, RungeKutta, output_derivatives
from eso_consensus.robots.kinds import simulator_of
from eso_consensus.sim.counterpart import linear_counterpart

ADAPTIVE = "five_pendulums_adaptive"
DESIGNS = ["five_pendulums", "five_pendulums_one_bit", ADAPTIVE]


def run(source, *overrides):
    return simulate(load_scenario(source, overrides))


def p1_rig(*overrides):
    return simulator_of([(load_scenario("five_pendulums", overrides), "p1")])


def test_the_rig_integrates_the_papers_pendulum():
    def rate(t, x):
        return x[1], x[2] - 11 * np.sin(x[0]) - 2.2 * np.cos(x[0]), -x[2] + 3 + np.sin(2 * t)

    rig = p1_rig()
    for _ in range(200):
        rig.advance(3.0)
    truth = solve_ivp(rate, (0, 1), [2.1, -1.3, 3.4], rtol=1e-11, atol=1e-11).y[:, -1]
    np.testing.assert_allclose(rig.state[:, 0], truth, atol=1e-7)


def test_the_pendulums_fast_step_is_the_general_one():
    model, state = Pendulum(p=np.array([11, 15])), np.array([[2.0, -1], [4, 0.5], [-3, 1]])
    fast, general = (
        PendulumSteps(model, np.cos, state, 0.1),
        RungeKutta(model.derivative, np.cos, state, 0.1),
    )
    for k in range(10):
        for motion in fast, general:
            motion.advance(np.array([k, -2.0]), 0.1 * k)
    np.testing.assert_allclose(fast.state, general.state, atol=1e-12)


def test_a_rig_shows_delay_gain_limit_and_resolution():
    flaws = "delay: 0.1, input_gain: 2, command_limit: 3, resolution: 0.25"
    plant = (
        f"{{model: chain, order: 1, initial_state: [0], disturbance: {{amplitude: 0}}, {flaws}}}"
    )
    rig = p1_rig(f"agents.p1.plant={plant}")
    for _ in range(200):
        rig.advance(10.0)
    assert (rig.state[0, 0], rig.measure()[0]) == pytest.approx((0.9 * 2 * 3, 5.5))


@pytest.mark.parametrize("model", ["pendulum", "chain", "joint", "zero_dynamics"])
def test_normal_forms_are_the_outputs_derivatives(model):
    plant = MODELS[model]()
    state = np.array([[0.7], [-1.1], [0.4]])[: plant.order + plant.zero_states]
    numeric = output_derivatives(plant.derivative, lambda _: 0.3, state, plant.order + 1, 0.05)
    np.testing.assert_allclose(np.array(plant.normal_form(state, 0.3)), numeric, atol=1e-5)


def test_the_least_that_a_user_writes_converges():
    result = run(DATA / "ring.yaml")
    assert result.converged and not result.warnings
    below(0.02, "spread", result.spread)


@pytest.mark.parametrize("feedback", ["observer", "full_state"])
@pytest.mark.slow
def test_orders_1_to_5_and_zero_dynamics_agree(feedback):
    result = run("mixed_orders", f"defaults.feedback={feedback}")
    assert {spec.order for spec in result.scenario.agents.values()} == {1, 2, 3, 4, 5}
    below(0.02, "spread", result.spread)
    if feedback == "full_state":
        ideal, _ = linear_counterpart(result.scenario, len(result.outputs))
        np.testing.assert_allclose(result.outputs, ideal, atol=1e-4)


def test_a_users_plant_written_for_floats():
    result = run(ROOT / "examples" / "own_plant.yaml")
    ideal, _ = linear_counterpart(result.scenario, 2)
    assert result.converged
    np.testing.assert_allclose(ideal[1], result.outputs[1], atol=0.2)


def test_agents_may_have_different_rates():
    assert run("five_pendulums", "agents.p2.rate=500", "agents.p3.rate=140").converged


def test_a_reference_and_offsets_are_reached():
    overrides = "reference={value: 2, pinned: [p5]}", "agents.p2.offset=-1", "protocol.gain=3"
    result = run(ADAPTIVE, *overrides, "protocol.period=0.05", "duration=30")
    assert result.converged
    np.testing.assert_allclose(result.outputs[-1], [2, 1, 2, 2, 2], atol=0.02)


def test_agreement_away_from_the_reference_is_no_success():
    result = run(ADAPTIVE, "reference={value: 3, pinned: [p1], weight: 0.001}")
    assert result.spread < 0.02 and result.converged is False


def test_a_wrong_sign_diverges_and_says_so():
    result = run("five_pendulums", "agents.p2.plant.input_gain=-1")
    assert result.converged is False and any("diverged" in w for w in result.warnings)


def test_lasting_quantizer_saturation_names_the_agent_and_the_value():
    result = run(
        "five_pendulums_one_bit", "protocol.scale.initial=0.01", "protocol.scale.floor=0.001"
    )
    assert result.converged is False
    assert any(w.startswith("p1: the quantizer was saturated") for w in result.warnings)
    assert "Raise protocol.scale.floor" in result.cause


def test_12_bit_encoders_and_a_limit_on_derived_tuning():
    flaws = "defaults.plant.resolution=0.001534", "defaults.command_limit=40", "duration=30"
    assert max(result.spread for result in from_starts("five_pendulums", 100, *flaws)) <= 0.03


def test_one_adaptive_bit_every_tenth_of_a_second():
    results = from_starts(ADAPTIVE, 200)
    assert all(result.converged and np.abs(result.symbols).max() == 1 for result in results)
    assert np.median([result.spread for result in results]) <= 0.001
    assert np.median([result.settling_time for result in results]) <= 6.5


@pytest.mark.parametrize("agent", ["p1", "p5"])
def test_the_adaptive_scale_recovers_from_a_kick(agent):
    kick = f"agents.{agent}.plant.kicks=[{{time: 12, change: [0, 5, 0]}}]"
    for result in from_starts(ADAPTIVE, 20, kick, "duration=30"):
        assert 12 < result.settling_time <= 20


def test_the_adaptive_scale_needs_no_bound_on_the_start():
    assert run(DATA / "ring.yaml", "defaults.plant.model=chain", "start_range=1e5").converged


@pytest.mark.parametrize("graph", ["{shape: ring, size: 20}", "{shape: grid, rows: 4, columns: 5}"])
def test_larger_graphs_on_derived_values(graph):
    below(0.02, "spread", run(DATA / "ring.yaml", f"graph={graph}", "tolerance=0.02").spread)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.slow
def test_5_percent_loss_from_100_starts(design):
    results = from_starts(design, 100, "faults.loss=0.05")
    assert max(result.spread for result in results) <= 0.05
    assert results[0].link_control > 2 * run(design, "timing=real_time").link_control


def test_one_lost_period_leaves_no_drift():
    result = run("five_pendulums", "faults.outages=[{start: 0.99, duration: 0.05, agents: [p2]}]")
    clean = run("five_pendulums", "timing=real_time")
    assert not np.array_equal(result.outputs, clean.outputs)
    assert result.converged and abs(result.outputs[-1].mean() - result.outputs[-64].mean()) < 0.005


def test_three_periods_of_delay_do_no_harm():
    assert run("five_pendulums", "faults.delay=0.15").converged


@pytest.mark.parametrize("design", DESIGNS)
def test_the_hub_restarts_after_the_scale_is_at_its_floor(design):
    result = run(design, "faults.restarts=[{agent: p1, time: 15, downtime: 4}]", "duration=45")
    away = result.outputs[(result.time > 15) & (result.time < 19)]
    assert np.ptp(away[:, 1:], axis=1).max() < 0.05 < np.ptp(away, axis=1).max()
    assert result.settling_time < 19 + 15


def test_a_split_group_agrees_in_parts_and_merges():
    split = "faults.outages=[{start: 0, duration: 20, agents: [p4, p5]}]"
    result = run("five_pendulums", split, "duration=45")
    apart = result.outputs[399]
    assert max(np.ptp(apart[:3]), np.ptp(apart[3:])) < 0.05 < np.ptp(apart)
    assert result.converged


def test_one_seed_alone_equals_the_same_seed_in_a_batch():
    results = from_starts("five_pendulums", 3, "faults.loss=0.1", "defaults.plant.noise=1e-4")
    np.testing.assert_allclose(simulate(results[2].scenario).outputs, results[2].outputs, atol=1e-7)
