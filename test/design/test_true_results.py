"""Textbook plants in physical units agree on derived values, where the theory says they do."""

import drawn_plants
import numpy as np
import pytest
import textbook
from helpers import below, from_starts
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from textbook import load_ring, ring

from eso_consensus import Robot, ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.design.duration import expected_settling
from eso_consensus.design.review import design_warnings

INTEGRATOR = {"model": "chain", "order": 1}
KILNS = [[300], [310], [320], [330]]
JOINTS = [[1.0, 0], [1.1, 0], [1.2, 0], [1.3, 0]]


def kilns(delay, agent=None, **keys):
    plant = {"model": "textbook:Kiln", "delay": delay, "input_gain": 1}
    return ring(plant, KILNS, {"input_gain": 1 / 300, **(agent or {})}, **keys)


def on_the_reference(value, **keys):
    reference = {"value": value, "pinned": ["agent_1"]}
    return load_ring(INTEGRATOR, [[value]] * 4, reference=reference, duration=5, **keys)


@pytest.mark.parametrize(
    "protocol",
    [{}, {"max_symbol": 1}, {"scale": {"initial": 0.2}}, {"scale": {"rule": "geometric"}}]
    + [{"quantized": False}],
    ids=str,
)
def test_a_group_that_starts_on_its_reference_stays_there(protocol):
    result = simulate(on_the_reference(50.123, protocol=protocol))
    below(1e-9, "motion", result.outputs - 50.123)


def test_in_a_users_loop_no_agent_is_pulled_to_zero_or_to_the_files_start():
    """One warms up for longer than the other, and neither is where the file says."""
    scenario = load_scenario(
        {
            "graph": {"edges": [["a", "b"]]},
            "defaults": {"plant": INTEGRATOR},
            "agents": {"a": {}, "b": {"observer": {"warm_up": 1}}},
        }
    )
    agents = {name: make_agent(scenario, name) for name in "ab"}
    for _ in range(400):
        sent = {name: agent.measure(-700.0) for name, agent in agents.items()}
        for name, other in "ab", "ba":
            for value in sent[other]:
                agents[name].receive(other, value)
            assert agents[name].command() == 0
    assert {agent.state for agent in agents.values()} == {"engaged"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "plant, starts, agent, mean",
    [
        ({"model": "joint"}, JOINTS, {}, 1.15),
        ({"model": "textbook:Oscillator"}, [[300, 0], [310, 0], [320, 0], [330, 0]], {}, 315),
        (INTEGRATOR | {"disturbance": {"bias": -30}}, [[1], [2], [6]], {}, 3),
        (
            {"model": "textbook:Motor", "input_gain": 1},
            [[0, 0, 0], [1, 0, 0], [2, 0, 0]],
            {"input_gain": 25},
            1,
        ),
    ],
    ids=["joints", "millimetres", "a load", "motors"],
)
def test_loaded_plants_agree_on_the_mean_of_their_starts(plant, starts, agent, mean):
    result = simulate(load_ring(plant, starts, agent))
    assert result.agreed_value == pytest.approx(mean, abs=0.005)
    assert result.ideal[-1] == pytest.approx(mean, abs=0.005)
    assert f"They agree on {mean}." in result.verdict()


def test_plants_that_start_in_motion_agree_where_the_ideal_does():
    result = simulate(load_ring({"model": "pendulum"}))
    below(0.005, "distance from y* at the end", result.outputs[-1] - result.ideal[-1])


@pytest.mark.slow
def test_under_the_papers_scale_the_fall_vanishes_with_epsilon():
    def fall(epsilon):
        agent = {"observer": {"epsilon": epsilon}, "rate": max(200, 2 / epsilon)}
        protocol = {"scale": {"rule": "geometric"}, "period": 0.05}
        result = simulate(
            load_ring({"model": "joint"}, JOINTS, agent, protocol=protocol, duration=5)
        )
        return 1.15 - result.outputs[-1].mean()

    assert fall(0.01) > 5 * fall(0.001) > 15 * fall(0.0002) > 0


@pytest.mark.parametrize("order, delay", [(1, 0.2), (2, 0.2), (3, 0.05)])
@pytest.mark.parametrize("anchor_gain", [None, 0])
def test_dead_time_is_allowed_for_and_the_expected_time_holds(order, delay, anchor_gain):
    source = ring(
        {"model": "chain", "order": order, "delay": delay}, (), {"anchor_gain": anchor_gain}
    )
    results = from_starts(source, 20)
    assert all(result.converged for result in results)
    slowest = max(result.settling_time for result in results)
    assert 0.5 < slowest / expected_settling(results[0].scenario) < 1.5


@pytest.mark.slow
@pytest.mark.parametrize("delay", [10, 300])
def test_kilns_with_a_long_dead_time_agree_without_overheating(delay):
    result = simulate(load_scenario(kilns(delay)))
    assert result.agreed_value == pytest.approx(315, abs=0.05)
    assert result.outputs.min() > 293 and result.outputs.max() < 331


def test_a_rate_below_one_hertz_and_a_weak_heater():
    result = simulate(load_scenario(kilns(0, {"rate": 0.01, "command_limit": 45})))
    assert result.converged and result.scenario.protocol.period == 100
    assert 300 < result.agreed_value < 330


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("tolerance, start_range", [(0.001, 4.5), (1e-6, 2e-4)])
@pytest.mark.parametrize("anchor_gain", [None, 0])
def test_a_fine_tolerance_is_met(order, tolerance, start_range, anchor_gain):
    plant = {"model": "chain", "order": order}
    keys = {"tolerance": tolerance, "start_range": start_range}
    results = from_starts(ring(plant, (), {"anchor_gain": anchor_gain}, **keys), 20)
    assert all(result.converged for result in results)


@pytest.mark.parametrize("order, limit", [(2, 1), (3, 5)])
def test_a_chain_with_a_low_limit_is_not_asked_for_more_than_it_can_brake(order, limit):
    source = ring({"model": "chain", "order": order}, (), {"command_limit": limit})
    assert all(result.converged for result in from_starts(source, 20))


def platoon(size, speed, leader):
    names = [f"agent_{i + 1}" for i in range(size)]
    drag = 0.4 * speed**2
    agents = {
        name: {"offset": -20 * i, "plant": {"initial_state": [-20 * i, speed, drag]}}
        for i, name in enumerate(names)
    }
    source = ring({"model": "textbook:Vehicle", "input_gain": 1.2}, (), {"input_gain": 2 / 1500})
    source |= {"graph": {"shape": "path", "size": size, "directed": True}, "agents": agents}
    source["reference"] = {"value": 0, "velocity": leader, "pinned": names[:1]}
    result = simulate(load_scenario(source | {"tolerance": 0.2}))
    assert result.converged
    return np.diff(result.outputs, axis=0) / result.scenario.protocol.period


@pytest.mark.slow
def test_a_platoon_keeps_its_speed():
    below(0.2, "change of speed", platoon(10, 20, 20) - 20)


@pytest.mark.parametrize("size", [10, pytest.param(30, marks=pytest.mark.slow)])
def test_a_chain_that_starts_from_rest_does_not_swing_ever_wider(size):
    speeds = platoon(size, 0, 20)
    below(0.6, "overshoot, as a share of the speed", speeds.max() / 20 - 1)
    assert speeds.min() > -0.01


def test_keep_speed_needs_a_leader():
    with pytest.raises(ScenarioError, match="keep_speed.*reference.velocity"):
        load_ring(INTEGRATOR, protocol={"keep_speed": True})


def test_random_starts_keep_to_the_stated_ones_or_to_two_ends():
    for keys, least, most in ({}, 300, 330), ({"start_range": [400, 410]}, 400, 410):
        results = from_starts(kilns(0, duration=0.1, **keys), 20)
        starts = np.array([result.outputs[0] for result in results])
        assert least <= starts.min() < least + 2 and most - 2 < starts.max() <= most


@pytest.mark.parametrize("text", ["[3, 1]", "[1]", "[1, 2, 3]", "[1, x]"])
def test_a_bad_start_range_is_refused(text):
    with pytest.raises(ScenarioError, match="start_range"):
        load_scenario(ring(INTEGRATOR), [f"start_range={text}"])


@pytest.mark.parametrize("gain, stable", [(0.3, True), (1.0, False)])
def test_check_tells_whether_the_users_own_gain_is_stable(gain, stable):
    agent = {"observer": {"epsilon": 0.21}}
    scenario = load_ring(
        INTEGRATOR | {"delay": 0.2}, (), agent, protocol={"gain": gain}, duration=60
    )
    warned = any("unstable at this protocol.gain" in text for text in design_warnings(scenario))
    assert simulate(scenario).converged == stable != warned
    assert np.isfinite(expected_settling(scenario)) == stable


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3, 9, 14, 15, 25, 38, 47, 49, 55])
def test_a_slice_of_the_campaign(seed):
    """`scripts/benchmark plants` runs 500. These are short ones of each order and kind."""
    trial = drawn_plants.trial(seed)
    assert trial.converged and trial.truly_agreed
    assert 0.5 < trial.settling_over_expected < 1.5


@pytest.mark.slow
@settings(max_examples=10, phases=[Phase.generate])
@given(st.sampled_from([3, 4, 13, 15, 47, 49]), st.floats(-4, 4), st.floats(-1000, 1000))
def test_shifting_and_scaling_the_outputs_shifts_and_scales_the_result(seed, decades, shift):
    unit = 10.0**decades
    plain = simulate(load_scenario(drawn_plants.draw(seed, 1.0, 0.0)))
    scaled = simulate(load_scenario(drawn_plants.draw(seed, unit, shift)))
    assert scaled.converged and np.array_equal(scaled.time, plain.time)
    errors = scaled.outputs / unit - shift - plain.outputs
    below(0.1, "error, in tolerances", errors / plain.scenario.tolerance)


class Heater(Robot):
    order = 1
    stand_in = textbook.Kiln

    def stop(self):
        return [0.0]


@pytest.mark.slow
@pytest.mark.parametrize("more", [[], ["protocol.gain=0.025", "duration=9000"]], ids=str)
def test_real_kilns_with_a_minute_of_dead_time_have_no_false_fault(more):
    """The high gain saturates the heaters, whose setpoints must then keep up with them."""
    hardware = {"interface": Heater, "delay": 60, "noise": 0.01, "stand_in": {"input_gain": 0.8}}
    source = {
        "graph": {"shape": "ring", "size": 3},
        "tolerance": 0.2,
        "reference": {"value": 320, "pinned": ["agent_1"]},
        "defaults": {
            "rate": 0.2,
            "input_gain": 1 / 300,
            "command_limit": 100,
            "hardware": hardware,
        },
        "start_range": [300, 330],
    }
    result = simulate(load_scenario(source, more))
    assert result.converged and result.outputs.max() < 345
