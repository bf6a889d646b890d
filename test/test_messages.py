"""What a new user is told after a slip, or after a run that did not agree."""

import math
from dataclasses import dataclass

import pytest

from eso_consensus import Plant, Robot, ScenarioError, load_scenario, make_agent
from eso_consensus.cli.main import main
from eso_consensus.design.review import design_warnings

PAIR = {"graph": {"edges": [["a", "b"]]}, "defaults": {"command_limit": 1, "input_gain": 1}}
WINCH = f"defaults.hardware.interface={__name__}:Winch"
JOINTS = """
graph: {edges: [[a, b]]}
duration: 20
defaults:
  input_gain: 22
  command_limit: 4
  hardware: {resolution: 0.0015}
"""


@dataclass
class Winch(Robot):
    def stop(self):
        return [0.0]


class Undecorated(Plant):
    mass: float = 1.0
    order = 1

    def derivative(self, x, u, w):
        return [u / self.mass]


@pytest.mark.parametrize(
    "overrides, words",
    [
        (["defaults.position_limits=[0, 1]"], "as defaults.hardware.position_limits"),
        (["defaults.hardware.speed_limit=1"], "as defaults.speed_limit"),
        ([WINCH, "defaults.hardware.speed_limit=1"], "as defaults.speed_limit"),
        (["max_symbol=1"], "as protocol.max_symbol"),
        (["defaults.hardware.interface=Winch"], "as module:Class"),
        (["defaults.hardware.interface=winch.Winch"], "'winch.Winch' is not known"),
        (["defaults.plant={model: joint, disturbance: 1}"], "amplitude, angular_frequency"),
        ([f"defaults.plant.model={__name__}:Undecorated", "defaults.plant.mass=2"], "@dataclass"),
    ],
)
def test_a_slip_is_told_with_what_to_write(overrides, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(PAIR, overrides)


def test_a_safe_command_that_would_not_be_sent_is_warned_of():
    winch = [WINCH, "defaults.hardware.noise=0.001"]
    assert not design_warnings(load_scenario(PAIR, winch))
    (warning,) = design_warnings(load_scenario(PAIR, [*winch, "defaults.hardware.safe_command=1"]))
    assert "stop()" in warning


def test_a_robot_of_your_own_kind_is_asked_for_its_sensors_noise():
    (warning,) = design_warnings(load_scenario(PAIR, [WINCH]))
    assert "the sensor is taken as exact" in warning


def test_an_agent_that_only_ever_reads_nan_says_why_it_does_not_engage():
    agent = make_agent(load_scenario(PAIR, [WINCH]), "a")
    agent.arm()
    assert not agent.warnings()
    for _ in range(200):
        agent.measure(math.nan)
    (warning,) = agent.warnings()
    assert agent.state == "warming up" and "Look for NaN" in warning
    for _ in range(200):
        agent.measure(0.0)
    assert agent.state == "engaged" and not agent.warnings()


@pytest.mark.parametrize("x, unusable", [(0.0, False), (math.nan, True)])
def test_a_base_that_waits_for_its_first_pose_is_not_blamed_for_its_odometry(x, unusable):
    room = load_scenario("room")
    agent = make_agent(room, min(room.agents))
    for _ in range(20):
        agent.measure([x, 0.0, 0.0])
    assert agent.lacks_usable_readings == unusable


def test_slips_in_your_own_loop_are_told_with_what_to_do():
    with pytest.raises(ScenarioError, match="Call load_scenario first"):
        make_agent(PAIR, "a")
    with pytest.raises(KeyError, match="does not hear c. In the graph, it hears b"):
        make_agent(load_scenario(PAIR, [WINCH]), "a").receive("c", 0)


@pytest.fixture
def printed(tmp_path, capsys):
    def simulate(source, *overrides):
        flags = [f"--set={override}" for override in overrides]
        assert main(["simulate", str(source), f"--out={tmp_path / 'out'}", *flags]) == 1
        return capsys.readouterr().out

    return simulate


def test_a_run_that_ends_too_soon_is_told_to_go_on(printed, write):
    long_outage = "faults.outages=[{start: 0, duration: 14, agents: [a]}]"
    pair = write("graph: {edges: [[a, b]]}\ndefaults: {plant: {model: chain, order: 1}}")
    assert "The error was still falling" in printed(pair, "duration=17", long_outage)


def test_a_group_that_agreed_only_in_the_last_quarter_is_told_how_long_to_run(printed):
    text = printed("five_pendulums", "duration=7")  # it agrees at 6.2 s, and 6.2/0.75 is 8.3
    assert "within the tolerance from t = 6.2 s" in text and "at least 9 s" in text


def test_a_tolerance_below_the_sensors_step_is_not_blamed_on_the_duration(printed, write):
    assert "The sensor of a, b is too coarse" in printed(write(JOINTS), "tolerance=1e-6")


@pytest.mark.slow
def test_a_fault_is_printed_once_with_its_cause(printed, write):
    text = printed(write(JOINTS), "agents.a.hardware.stand_in.input_gain=-22")
    assert text.count("sign of input_gain") == 1
    assert text.count("warning") == 1 and "warning: b: it holds, as a dropped out" in text
    assert "runaway: its output runs away" in text


def test_check_names_an_agent_once_for_all_its_channels(capsys):
    main(["check", "three_arms"])
    sections = capsys.readouterr().out.split("\nDerived values for ")
    by_owner = {section.partition("\n")[0]: section for section in sections[1:]}
    assert "order = 1" in by_owner["hobby, cobot"] and "order = 2" in by_owner["torque"]
    assert "protocol.period" in by_owner["the whole group"]
