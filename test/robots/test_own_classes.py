"""A user's own kind of robot and coupling law, through the public interface alone."""

import math
import sys

import numpy as np
import pytest
from helpers import DATA, ROOT, below

from eso_consensus import ScenarioError, load_scenario, make_agent, simulate
from eso_consensus.cli.main import main
from eso_consensus.robots.kinds import make_guard
from eso_consensus.scenario.dump import dump_scenario

EXAMPLES = ROOT / "examples"
HEATERS = EXAMPLES / "heaters.yaml"
SATURATED = (
    f"python_path=[{EXAMPLES}]",
    'protocol.coupling={law: "saturated_law:Saturated", width: 0.2}',
)
# Each agent's output is its value, and moves at exactly the rate that its law asks for.
INTEGRATORS = """
graph: {edges: [[a, b, 2], [b, c], [b, d, 0.5]]}
duration: 12
protocol: {period: 0.02, max_symbol: 63, scale: {rule: adaptive, initial: 0.1, floor: 1e-6}}
defaults: {plant: {model: chain, order: 1}}
agents:
  a: {plant: {initial_state: [1]}}
  b: {plant: {initial_state: [0]}}
  c: {plant: {initial_state: [-0.5]}}
  d: {plant: {initial_state: [0.4]}}
"""
OWN = """
import math
from eso_consensus import Coupling, Robot

class Valve(Robot):
    def __init__(self, origin=(), trouble=""):
        self.origin, self.trouble = origin, trouble
    def outputs(self, reading):
        return [math.sqrt(reading[0])]
    def command(self, u):
        if u[0] > 0.5 and self.trouble:
            return {"raises": lambda: 1 / 0, "unknown": lambda: [math.nan], "long": lambda: [1, 2]}[
                self.trouble]()
        return [10 * u[0]]
    def stop(self):
        return [-7.0]

class Endless(Robot):
    pass

class Touchy(Coupling):
    def __init__(self, trouble):
        self.trouble = trouble
    def error(self, own, neighbours, weights):
        if own > 5:
            return {"unknown": math.nan, "endless": math.inf}[self.trouble]
        return 0.0

class Shapeless(Coupling):
    vectorized = True
    def error(self, own, neighbours, weights):
        return (neighbours - own).sum()
"""
VALVES = """
graph: {edges: [[a, b]]}
reference: {value: 9, pinned: [a]}
defaults: {command_limit: 1, hardware: {interface: "own:Valve", blocked_timeout: .inf}}
"""


@pytest.fixture
def valves(write):
    write(OWN, "own.py")
    yield write(VALVES)
    sys.modules.pop("own", None)


def test_the_examples_are_short_and_use_only_the_public_interface():
    for name, most in ("heater.py", 100), ("saturated_law.py", 30):
        text = (EXAMPLES / name).read_text(encoding="utf-8")
        assert len(text.splitlines()) < most and "eso_consensus." not in text


@pytest.mark.slow
def test_heaters_that_differ_from_their_model_agree_and_never_ask_for_cooling():
    result = simulate(load_scenario(HEATERS))
    below(0.05, "distance from 40 °C", result.outputs[-1] - 40)
    assert result.converged and not result.warnings
    assert result.commands.min() == 0 and result.commands.max() <= 1
    # At rest each duty cycle makes up for its plate's loss: loss·(40 − 20)/power.
    np.testing.assert_allclose(result.commands[-50:].mean(axis=0), [1 / 3, 1 / 3, 0.24], atol=0.01)


@pytest.mark.slow
def test_a_heater_whose_element_is_dead_is_switched_off():
    result = simulate(load_scenario(HEATERS, ["agents.left.hardware.stand_in.power=0"]))
    assert result.faults["left"].kind == "no response" and result.commands[-1, 0] == 0


def test_a_saved_scenario_with_own_classes_opens_whole(write):
    scenario = load_scenario(HEATERS)
    assert load_scenario(write(dump_scenario(scenario))) == scenario


def saturated_solution(seconds):
    from scipy.integrate import solve_ivp

    weights = np.array([[0, 2, 0, 0], [2, 0, 1, 0.5], [0, 1, 0, 0], [0, 0.5, 0, 0]])

    def rate(time, x):
        return (weights * 0.2 * np.tanh((x - x[:, None]) / 0.2)).sum(axis=1)

    return solve_ivp(rate, (0, seconds), [1, 0, -0.5, 0.4], rtol=1e-8).y[:, -1]


@pytest.mark.parametrize("timing", ["lockstep", "real_time"])
def test_an_own_law_follows_its_own_equation(write, timing):
    result = simulate(load_scenario(write(INTEGRATORS), [*SATURATED, f"timing={timing}"]))
    moved = np.flatnonzero(np.abs(result.outputs - result.outputs[0]).max(axis=1) > 1e-9)[0] - 1
    below(0.01, "distance from the solution", result.outputs[moved + 75] - saturated_solution(1.5))
    assert result.converged


@pytest.mark.slow
def test_an_own_law_runs_over_a_radio():
    scenario = load_scenario(DATA / "radio.yaml", [*SATURATED, "protocol.coupling.width=0.5"])
    own, linear = simulate(scenario), simulate(load_scenario(DATA / "radio.yaml"))
    assert own.converged and own.settling_time > linear.settling_time + 1


def test_check_says_that_the_theorems_are_for_the_linear_law(capsys):
    assert main(["check", str(HEATERS)]) == 0
    assert "The theorems and the derived gains are for the" in capsys.readouterr().out
    assert main(["check", "five_pendulums"]) == 0
    assert "coupling law" not in capsys.readouterr().out


def test_check_warns_of_an_own_robot_with_no_gain(valves, capsys):
    for flags, warns in ([], True), (["--set=defaults.input_gain=1"], False):
        assert main(["check", str(valves), *flags]) == 0
        assert ("input_gain is taken as 1" in capsys.readouterr().out) == warns


def test_an_error_in_an_own_method_names_its_line(write):
    slipped = OWN.replace("math.sqrt(reading[0])", "math.sqrt(reading)")
    lines = write(slipped, "slipped.py").read_text().splitlines()
    line = lines.index("        return [math.sqrt(reading)]") + 1
    with pytest.raises(ScenarioError, match=f"in line {line} of slipped.py. Its argument is"):
        load_scenario(write(VALVES.replace("own:", "slipped:")))


def test_a_reading_in_the_wrong_units_shows_in_the_position_limit_fault(valves):
    agent = make_agent(load_scenario(valves, ["defaults.hardware.position_limits=[0, 10]"]), "a")
    agent.arm()
    commands(agent, 400.0)
    assert agent.fault_kind == "position limit" and "[0, 10], at 20." in agent.fault


def test_a_shipped_kind_loads_through_the_users_door():
    named = "defaults.hardware.interface=eso_consensus.robots.ground:Differential"
    runs = [simulate(load_scenario("formation", ["duration=3", *more])) for more in ([], [named])]
    assert np.array_equal(runs[0].outputs, runs[1].outputs) and np.ptp(runs[0].outputs[:, 0]) > 0.1


def commands(agent, reading, samples=200):
    found = []
    for _ in range(samples):
        agent.measure(reading)
        found.append(agent.command())
    return found


def test_an_own_robot_is_stopped_before_arming_on_a_bad_reading_and_by_its_guard(valves):
    scenario = load_scenario(valves)
    agent = make_agent(scenario, "a")
    assert set(commands(agent, 4.0)) == {-7}
    assert agent.estimates[0] == pytest.approx(2)
    agent.arm()
    assert commands(agent, 4.0)[-1] == 10
    assert commands(agent, -1.0)[-1] == -7 and agent.fault_kind == "bad readings"
    assert make_guard(scenario, "a").command(0.0) == [-7]


@pytest.mark.parametrize("trouble", ["raises", "unknown", "long"])
def test_a_robots_method_that_fails_in_a_run_stops_it(valves, trouble):
    agent = make_agent(load_scenario(valves, [f"defaults.hardware.trouble={trouble}"]), "a")
    agent.arm()
    sent = commands(agent, 4.0)
    assert all(-7 <= command <= 5 for command in sent) and sent[-1] == -7
    assert agent.fault_kind == "diverged" and "Valve.command" in agent.fault


@pytest.mark.parametrize("trouble", ["raises", "unknown", "endless"])
def test_a_law_that_fails_in_a_run_stops_the_robot(valves, trouble):
    scenario = load_scenario(
        valves, [f'protocol.coupling={{law: "own:Touchy", trouble: {trouble}}}']
    )
    agent, other = make_agent(scenario, "a"), make_agent(scenario, "b")
    agent.arm()
    other.arm()
    for _ in range(200):
        for value in other.measure(1.0):
            agent.receive("b", value)
        agent.measure(36.0)
        command = agent.command()
        assert math.isfinite(command)
    assert (command, agent.fault_kind) == (-7, "diverged")


def test_a_robot_gets_a_key_that_a_shipped_kind_has_too(valves):
    from eso_consensus.robots.kinds import robot_of

    assert robot_of(load_scenario(valves, ["defaults.hardware.origin=[5]"]), "a").origin == (5,)


def test_an_agent_of_another_kind_does_not_inherit_an_own_robots_keys():
    other = "agents.right={hardware: {interface: velocity}, speed_limit: 1, input_gain: 1}"
    assert load_scenario(HEATERS, [other]).agents["right"].hardware.parameters == {}


@pytest.mark.parametrize(
    "override, words",
    [
        ("defaults.hardware.interface=positon", "Did you mean position?"),
        ("defaults.hardware.interface=own:Absent", "cannot load own:Absent"),
        ("defaults.hardware.interface=own:Touchy", "Subclass eso_consensus.Robot"),
        ("defaults.hardware.interface=own:Endless", "must define stop()"),
        ("defaults.hardware.truble=1", "Did you mean trouble?"),
        ("defaults.hardware.state_type=Float64", "like std_msgs/Float64"),
        ("channels=[p, q]", "Valve.stop returned [-7.0]"),
        ("protocol.coupling.law=liner", "Did you mean linear?"),
        ("protocol.coupling.width=2", "linear has no such key"),
        ("protocol.coupling.law=own:Valve", "Subclass eso_consensus.Coupling"),
        ("protocol.coupling.law=own:Touchy", "own:Touchy does not work"),
        ("protocol.coupling.law=own:Shapeless", "in the shape of own"),
    ],
)
def test_a_slip_in_an_own_class_is_named_on_loading(valves, override, words):
    with pytest.raises(ScenarioError) as caught:
        load_scenario(valves, [override])
    assert words in str(caught.value)
