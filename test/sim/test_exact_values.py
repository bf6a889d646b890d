"""The baseline `protocol.quantized: false`."""

import json

import numpy as np
import pytest
from helpers import DATA, below, summary
from scipy.linalg import expm
from scipy.signal import cont2discrete

from eso_consensus import ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.cli.main import main

EXACT = "protocol.quantized=false"
FAN = np.array(
    [[0, 1, 1, 1, 1], [1, 0, 1, 0, 0], [1, 1, 0, 1, 0], [1, 0, 1, 0, 1], [1, 0, 0, 1, 0]]
)
LAPLACIAN = np.diag(FAN.sum(axis=1)) - FAN


def sampled_pendulums(rows):
    """y''' = −4·y' − 4·y'' − L·s(kT), with s = 4·y + 4·y' + y''. The first values go at T."""
    y, speed, torque = np.array(
        [[2.1, -3.2, 0.6, 3.7, -1.4], [-1.3, 0.8, 2.9, -2.2, 1.1], [3.4, -2.5, -4.1, 1.5, 4.2]]
    )
    weight = np.arange(11, 16)
    state = np.array([y, speed, torque - weight * (np.sin(y) + 0.2 * np.cos(y))])
    system = np.array([[0, 1, 0], [0, 0, 1], [0, -4, -4]]), np.eye(3)[:, 2:], np.eye(3), 0
    a, b, *_ = cont2discrete(system, 0.05)
    outputs = []
    for k in range(rows):
        outputs.append(state[0])
        coupling = -LAPLACIAN @ ([4, 4, 1] @ state) if k else np.zeros(5)
        state = a @ state + b * coupling
    return np.array(outputs)


def run(*overrides):
    return simulate(load_scenario("five_pendulums", [EXACT, *overrides]))


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_with_the_full_state_it_is_the_sampled_linear_system(timing):
    result = run("defaults.feedback=full_state", "duration=8", f"timing={timing}")
    expected = sampled_pendulums(161)
    below(1e-6, "distance from the solution", result.outputs - expected)
    below(1e-11, "distance of y* from the solution", result.ideal - expected)
    assert result.bits_per_second == 64 / 0.05 == pytest.approx(result.used_bits_per_second)


def test_delayed_values_follow_the_delayed_system():
    scenario = {
        "graph": {"adjacency": FAN},
        "duration": 2,
        "protocol": {"period": 0.05, "quantized": False},
        "faults": {"delay": 0.1},
        "defaults": {"feedback": "full_state", "plant": {"model": "chain", "order": 1}},
    }
    outputs = simulate(load_scenario(scenario)).outputs
    x = [outputs[0]] * 4  # the values of t = T arrive two periods later
    while len(x) < len(outputs):
        x.append(x[-1] + 0.05 * (FAN @ x[-3] - FAN.sum(axis=1) * x[-1]))
    below(1e-12, "distance from the solution", outputs - x)
    assert np.abs(outputs[-1] - expm(-2 * LAPLACIAN) @ x[0]).max() > 0.01


def test_the_quantizer_plays_no_part():
    coarse = run("duration=3", "protocol.max_symbol=1", "protocol.scale.initial=0.001")
    assert np.array_equal(coarse.outputs, run("duration=3").outputs) and not coarse.warnings


def test_it_bears_losses_a_split_and_a_restart():
    split = "faults.outages=[{start: 1, duration: 14, agents: [p4, p5]}]"
    restart = "faults.restarts=[{agent: p2, time: 16, downtime: 2}]"
    result = run("faults.loss=0.2", split, restart, "duration=40")
    apart = result.outputs[299]
    assert max(np.ptp(apart[:3]), np.ptp(apart[3:])) < 0.02 < np.ptp(apart)
    assert result.converged and result.settling_time > 18


@pytest.mark.slow
def test_ground_robots_keep_their_formation_and_their_distance():
    result = simulate(load_scenario("formation", [EXACT]))
    assert result.converged and result.least_distance >= result.scenario.clearance


def test_its_files_and_its_check_speak_of_no_symbols(tmp_path, capsys):
    options = "five_pendulums", f"--set={EXACT}", "--set=protocol.max_symbol=1"
    assert main(["check", *options, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["bit_rate"], found["warnings"]) == (1280, [])
    assert main(["simulate", *options, f"--out={tmp_path}"]) == 0
    assert summary(tmp_path)["symbols"] is None and not (tmp_path / "symbols.csv").exists()


def test_no_real_link_takes_it():
    with pytest.raises(ScenarioError, match="protocol.quantized: a serial line or a radio cannot"):
        load_scenario(DATA / "radio.yaml", [EXACT])
    with pytest.raises(ScenarioError, match="only in simulate"):
        make_agent(load_scenario("five_pendulums", [EXACT]), "p1")
