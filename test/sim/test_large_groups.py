"""Long graphs, and the leaky integral term that speeds them up."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, below, from_starts

from eso_consensus import load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.design.duration import expected_settling
from eso_consensus.scenario.schema import Faults

RING = DATA / "ring.yaml"
INTEGRATORS = "defaults={rate: 20, plant: {model: chain, order: 1}}"
JOINTS = (
    "defaults={order: 2, input_gain: 22, command_limit: 4, speed_limit: 0.5, hardware: "
    "{resolution: 0.0015, stand_in: {model: chain, order: 2, input_gain: 30, delay: 0.005}}}"
)


def ring(size):
    return f"graph={{shape: ring, size: {size}}}"


def outage(start, count):
    names = ", ".join(f"agent_{i + 1}" for i in range(count))
    return f"faults.outages=[{{start: {start}, duration: 20, agents: [{names}]}}]"


@pytest.mark.slow
@pytest.mark.parametrize("max_symbol", [10, 1])
@pytest.mark.parametrize(
    "graph, seconds",
    [(ring(30), 30), (ring(100), 80), ("graph={shape: grid, rows: 20, columns: 20}", 45)],
)
def test_long_graphs_agree_in_time_and_within_their_derived_duration(graph, seconds, max_symbol):
    results = from_starts(RING, 2, graph, f"protocol.max_symbol={max_symbol}")
    assert all(result.converged for result in results)
    below(seconds, "time to agree", [result.settling_time for result in results])
    expected = expected_settling(results[0].scenario)
    assert all(expected / 3 < result.settling_time < 1.2 * expected for result in results)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["faults.loss=0.05", "faults.delay=0.1", outage(3, 20)])
def test_a_long_ring_agrees_through_faults(fault):
    """`scripts/benchmark scaling` does the same to 100 pendulums, with 20 seeds."""
    scenario = load_scenario(RING, [ring(40), INTEGRATORS, fault])
    assert scenario.protocol.integral_gain > 0 and simulate(scenario).converged


@pytest.mark.slow
def test_the_margin_covers_a_delay_that_the_design_did_not_know():
    scenario = load_scenario(RING, [ring(30), INTEGRATORS, "timing=real_time", "duration=150"])
    assert scenario.protocol.integral_gain > 0
    assert simulate(replace(scenario, faults=Faults(delay=0.3))).converged


@pytest.mark.slow
def test_the_rest_agree_when_agents_leave_for_good():
    gone = "faults.restarts=[{agent: agent_1, time: 2, downtime: 1000}]"
    outputs = simulate(load_scenario(RING, [ring(30), INTEGRATORS, gone, "duration=120"])).outputs
    below(0.05, "spread of the rest", np.ptp(outputs[-1, 1:]))


def test_the_term_stays_off_where_it_gains_little_and_in_version_1():
    for source, *sets in ["five_pendulums_adaptive"], [RING], [RING, ring(100), "version=1"]:
        protocol = load_scenario(source, sets).protocol
        assert protocol.integral_gain == protocol.leak == 0


def test_check_shows_the_time_with_and_without(capsys):
    assert main(["check", str(RING), "--set", ring(100), "--json"]) == 0
    times = json.loads(capsys.readouterr().out)["expected_times"]
    slowest = 2 - 2 * math.cos(2 * math.pi / 100)
    assert times["without"] == pytest.approx(math.log(9 / 0.05) / slowest, rel=0.02)
    assert 40 < times["with"] < 100
    main(["check", str(RING), "--set", ring(100)])
    assert "with the integral term" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("more, end", [("seed=1", 0), (outage(2, 1), 22), ("faults.loss=0.05", 0)])
def test_joints_unlike_their_model_stay_within_their_limit_and_their_starts(more, end):
    keys = [ring(30), JOINTS, "start_range=1", more]
    keys += ["on_member_loss=go_on"] * bool(end)  # otherwise they would hold for the lost one
    result = simulate(load_scenario(RING, keys))
    outputs, period = result.outputs, result.scenario.protocol.period
    assert result.converged
    below(30, "time to agree, from the end of any outage", result.settling_time - end)
    below(0.55, "speed", np.diff(outputs, axis=0) / period)
    below(0.02, "motion beyond the starts", np.ptp(outputs) - np.ptp(outputs[0]))


@pytest.mark.slow
def test_a_long_ring_of_joints_hardly_overshoots_a_reference():
    sets = ring(30), JOINTS, "start_range=0.2", "reference={value: 1, pinned: [agent_1]}"
    result = simulate(load_scenario(RING, sets))
    assert result.converged and result.settling_time < 40
    below(0.03, "overshoot", max(0, result.outputs.max() - 1))
