"""The verdict sees every sample and all that can go wrong, and a failure names its cause."""

import math
from dataclasses import replace

import numpy as np
import pytest
from recorded import Recorded
from textbook import load_ring

from eso_consensus import load_scenario, simulate
from eso_consensus.design.review import design_warnings

INTEGRATOR = {"model": "chain", "order": 1}
STARTS = [[0, 0], [1, 0], [2, 0], [-1, 0]]


def rippling(rates=(200, 200), **keys):
    """Two integrators under opposite loads that swing once in each period."""
    agents = {}
    for name, start, rate in zip("ab", (0, 1), rates, strict=True):
        wave = {"amplitude": 20, "angular_frequency": 20 * math.pi, "phase": start * math.pi}
        plant = INTEGRATOR | {"initial_state": [start], "disturbance": wave}
        agents[name] = {"rate": rate, "plant": plant}
    return load_scenario({"graph": {"edges": [["a", "b"]]}, "agents": agents, **keys})


@pytest.mark.parametrize("rates", [(200, 200), (200, 300)])
def test_a_ripple_between_the_rows_is_no_consensus(rates):
    result = simulate(rippling(rates))
    assert result.spreads[-10:].max() < 0.05
    assert result.converged is False and result.settling_time is None
    assert result.spread == pytest.approx(1.1, abs=0.1)
    assert "disturbance on a, b" in result.cause


def test_agents_of_different_rates_that_move_together_are_not_apart():
    scenario = load_scenario(
        {
            "graph": {"edges": [["a", "b"]]},
            "tolerance": 0.02,
            "reference": {"value": 0, "velocity": 20, "pinned": ["a", "b"]},
            "defaults": {"plant": {"model": "chain", "initial_state": [0, 20]}},
            "agents": {"a": {"rate": 200}, "b": {"rate": 300}},
        }
    )
    assert simulate(scenario).converged  # though they cover 0.1 in one sample


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_a_live_run_is_judged_at_every_sample(timing, tmp_path):
    recording = Recorded(rippling(timing=timing, duration=2), tmp_path)
    for sample in range(401):
        now = sample / 200
        swing = math.sin(20 * math.pi * now)
        recording.tracks["a"].hear_reading([0.4 * swing], now)
        recording.tracks["b"].hear_reading([-0.4 * swing], now)
        recording.update(now + 1e-9 * sample)
    result = recording.result()
    assert result.spreads.max() < 1e-9 and result.spread == pytest.approx(0.8)


def test_balls_that_fall_side_by_side_have_not_agreed():
    plant = {"model": "textbook:Maglev", "input_gain": 1}
    starts = [[gap, 0] for gap in (0.01, 0.012, 0.014, 0.011)]
    slow = {"input_gain": -10, "anchor_gain": 0, "observer": {"epsilon": 0.01, "warm_up": 0.2}}
    scenario = load_ring(plant, starts, slow, duration=15)
    result = simulate(scenario)
    assert result.spread < 0.05 and result.outputs[-1].min() > 100
    assert result.converged is False and "the whole group runs away" in result.verdict()
    assert any("the tolerance is wider than the starts" in w for w in design_warnings(scenario))

    held = simulate(load_ring(plant, starts, {"input_gain": -10}))
    assert held.agreed_value == pytest.approx(0.01175, abs=1e-4)
    assert "the tolerance is wider than their starts" in held.verdict()


def test_a_group_that_is_carried_off_at_a_steady_speed_has_not_agreed():
    dead = INTEGRATOR | {"command_limit": 1e-9, "disturbance": {"bias": 0.1}}
    result = simulate(load_ring(dead, [[0], [0.001], [0.002]], duration=10))
    assert result.spread < 0.05 and result.converged is False
    assert "its command saturates" in result.cause


@pytest.mark.parametrize("zero, converged", [(0.2, False), (0.01, False), (-0.2, True), (0, True)])
def test_an_inner_state_that_explodes_is_no_consensus(zero, converged):
    """With a zero at 0, the state counts the output up for ever, as an odometer does."""
    scenario = load_ring({"model": "textbook:WithZero", "zero": zero}, STARTS, duration=15)
    result = simulate(scenario)
    assert result.spread < 0.05 and result.converged == converged
    assert ("zero dynamics are unstable" in result.verdict()) != converged
    assert any("zero dynamics are unstable" in w for w in design_warnings(scenario)) != converged


WRONG = {
    "relative degree measures 2": ({"model": "textbook:Misdeclared"}, (), {}, {}),
    "input_gain has the wrong sign": ({"model": "joint", "input_gain": -1}, STARTS, {}, {}),
    "its own loop is unstable": (
        {"model": "chain", "delay": 0.1},
        STARTS,
        {"observer": {"epsilon": 0.01}, "surface_gains": [2], "anchor_gain": 12},
        {},
    ),
    "its command saturates": (
        {"model": "joint"},
        STARTS,
        {"command_limit": 5},
        {"reference": {"value": 1.5, "pinned": ["agent_1"]}},
    ),
    "was still saturated": (INTEGRATOR, [[0], [9], [5]], {"command_limit": 0.1}, {"duration": 10}),
    "is too coarse": ({"model": "joint", "resolution": 0.1}, STARTS, {}, {"tolerance": 0.001}),
    "Lower protocol.scale.floor": (INTEGRATOR, (), {}, {"protocol": {"scale": {"floor": 1}}}),
}


@pytest.mark.slow
@pytest.mark.parametrize("cause", WRONG)
def test_a_failure_names_its_cause_and_no_other(cause):
    plant, starts, agent, keys = WRONG[cause]
    result = simulate(load_ring(plant, starts, agent, **keys))
    assert result.converged is False and result.agreed_value is None
    assert cause in result.verdict() and cause in result.summary()["cause"]
    told = " ".join([result.verdict(), *result.warnings, *design_warnings(result.scenario)])
    assert ("floor" in told) == ("floor" in cause) and "topic" not in told


def test_outputs_in_nanometres_keep_their_digits_on_disk(tmp_path):
    result = simulate(load_ring(INTEGRATOR, [[1e-9], [2e-9], [6e-9]], tolerance=1e-11))
    saved = np.loadtxt(result.save(tmp_path) / "outputs.csv", delimiter=",", skiprows=1)
    assert saved[-1, 1:] == pytest.approx(3e-9, abs=1e-12)


def test_the_report_leaves_a_gap_where_a_driver_has_died():
    result = simulate(load_scenario("five_pendulums", ["duration=2"]))
    result.outputs[20:, 0] = np.nan
    figure = replace(result, peaks=None).plot()
    (panel,) = (axes for axes in figure.axes if axes.get_title() == "spread")
    assert np.isnan(panel.lines[0].get_ydata()[20:]).all() and panel.get_ylim()[1] < 100
