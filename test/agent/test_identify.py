import numpy as np
import pytest
import yaml
from helpers import below
from machines import Pendulum

from eso_consensus import load_scenario
from eso_consensus.agent.experiment import ExperimentError, make_experiment
from eso_consensus.design.identify import findings
from eso_consensus.robots.kinds import simulator_of

UNKNOWN = """
graph: {edges: [[a, b]]}
defaults:
  command_limit: 4
  hardware: {resolution: 0.001534, stand_in: {initial_state: [0, 0], delay: 0.005, gravity: 10}}
"""


def identify(write, *keys, move=0.1, channels=None):
    """What it prints, and the farthest that the machine went."""
    overrides = [f"defaults.{key}" for key in keys] + [f"channels={channels or 'null'}"]
    scenario = load_scenario(write(UNKNOWN), overrides)
    agent, experiment = make_experiment(scenario, "a", move)
    machine = simulator_of([(scenario, "a")])
    start = machine.outputs.copy()
    farthest = 0.0
    command = None
    waited = 0.0
    while not experiment.done:
        reading = machine.measure()
        waited += machine.step
        if machine.missed is None:
            agent.measure(reading, waited)
            command = agent.command()
            waited = 0.0
        machine.advance(np.array(command, float, ndmin=1))
        farthest = max(farthest, *abs(machine.outputs - start))
        assert not agent.fault
    text = findings(experiment, scenario.agents["a"].hardware.interface == "position")
    pasted = write(UNKNOWN + "agents:\n  a:\n    " + text.replace("\n", "\n    "), "pasted.yaml")
    assert load_scenario(pasted, overrides)
    return yaml.safe_load(text), farthest


@pytest.mark.slow
@pytest.mark.parametrize(
    "gain, friction, gravity",
    [
        (1, 0, 10),
        (-1, 0.1, 0),
        (-6, 0, 0),
        (22, 0.15, 10),
        (-150, 0.05, 10),
        (1000, 0, 0),
        (-1000, 0.02, 10),
    ],
)
def test_the_gain_is_found_within_a_quarter_and_within_the_distance(write, gain, friction, gravity):
    keys = {"input_gain": gain, "friction": friction * 4 * abs(gain), "gravity": gravity}
    found, farthest = identify(write, *(f"hardware.stand_in.{k}={v}" for k, v in keys.items()))
    below(0.25, "error of the gain", found["input_gain"] / gain - 1)
    below(0.1, "distance", farthest)
    assert found["hardware"]["delay"] == pytest.approx(0.005, abs=0.004)


@pytest.mark.slow
def test_each_channel_has_its_own_gain_despite_noise_and_losses(write):
    flaws = "input_gain=[300, -80]", "noise=0.0005", "dropout=0.03", "jitter=0.001"
    keys = "hardware.noise=0.0005", *(f"hardware.stand_in.{key}" for key in flaws)
    found, farthest = identify(write, *keys, move=0.2, channels="[p, q]")
    np.testing.assert_allclose(found["input_gain"], [300, -80], rtol=0.25)
    assert farthest < 0.2


@pytest.mark.parametrize("interface, gain", [("position", 1), ("velocity", -2)])
def test_a_servos_delay_is_found(write, interface, gain):
    state = [0.5, 0][: 1 + (interface == "velocity")]
    stand_in = (
        f"hardware.stand_in={{delay: 0.05, lag: 0.02, input_gain: {gain}, initial_state: {state}}}"
    )
    found, farthest = identify(
        write, f"hardware.interface={interface}", "command_limit=1", "rate=100", stand_in
    )
    assert found["hardware"]["delay"] == pytest.approx(0.07, abs=0.015) and farthest < 0.1
    assert found.get("input_gain", 1) == pytest.approx(gain, rel=0.25)


@pytest.mark.parametrize(
    "key, words",
    [("input_gain=1e-6", "hardly moves"), ("disturbance={amplitude: 2}", "does not come to rest")],
)
def test_a_machine_that_cannot_be_measured_says_why(write, key, words):
    with pytest.raises(ExperimentError, match=words):
        identify(write, "rate=50", f"hardware.stand_in.{key}")


@pytest.mark.parametrize("stated, true", [(1, 22), (22, 30), (300, 400)])
def test_a_joint_whose_reading_is_frozen_hardly_moves(write, stated, true):
    agent, _ = make_experiment(
        load_scenario(write(UNKNOWN), [f"defaults.input_gain={stated}"]), "a", 0.1
    )
    joint, farthest = Pendulum(gain=true), 0.0
    with pytest.raises(ExperimentError, match="hardly moves"):
        while farthest < 2:
            agent.measure(0.0)
            joint.step(0.0, 0.005, agent.command())
            farthest = max(farthest, abs(joint.y[0]))
    below(0.3, "swing", farthest)
