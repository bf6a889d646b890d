"""Hardware scenarios over ROS 2, with stand-ins."""

import re

import numpy as np
import pytest
import rclpy
import yaml
from helpers import DATA, below, summary
from live import until
from sensor_msgs.msg import JointState

from eso_consensus import load_scenario, simulate

HARDWARE = DATA / "hardware.yaml"


@pytest.mark.alone
def test_a_hardware_scenario_converges_and_latches_what_simulate_does(lab):
    sets = "defaults.hardware.position_limits=[-2.5, 2.5]", "duration=600"
    sets += ("agents.middle.hardware.stand_in.kicks=[{time: 18, change: [0, 25]}]",)
    run = lab.cli("run", HARDWARE, "--stand-ins", f"--out={lab.out}", *(f"--set={s}" for s in sets))
    run.reach(0.5)
    run.await_text("disarmed: left, middle, right")
    assert len(run.children()) == 8
    assert lab.cli("enable", HARDWARE).finish() == 0
    run.await_text("fault: middle")
    run.ctrl_c()
    assert run.finish() == 1
    result = simulate(load_scenario(lab.out / "scenario.yaml", ["duration=20"]))
    live, rehearsed = summary(lab.out)["faults"]["middle"], result.faults["middle"]
    rows = np.loadtxt(lab.out / "outputs.csv", delimiter=",", skiprows=1)
    settled = rows[abs(rows[:, 0] - (live["time"] - 3)) < 1, 1:]
    below(0.05, "distance from the targets", settled - [0.5, 0.5, 0.8])
    angle = re.compile(r"at (\d\.\d+)")  # where the joint was caught, which depends on the timing
    assert live["kind"] == "position limit"
    assert angle.sub("", live["cause"]) == angle.sub("", rehearsed.cause)
    for cause in live["cause"], rehearsed.cause:
        assert 2.5 < float(angle.search(cause)[1]) < 3


def test_a_second_publisher_is_ridden_through_and_named(lab, write):
    text = "graph: {edges: [[a, b]]}\nreference: {value: 1, pinned: [a]}\nprotocol: {gain: 4}\n"
    text += "defaults: {input_gain: 22, command_limit: 4, hardware: {resolution: 0.001534, "
    text += "enabled_at_start: true, stand_in: {input_gain: 30, initial_state: [1, 0]}}}"
    run, probe = lab.run(write(text), only="a", stand_ins=True), lab.probe()
    states = probe.record(JointState, "/a/joint_states")
    probe.await_state("a", "engaged")

    def true(count):
        return np.array([message.position[0] for message in states[-count:] if message.position[0]])

    until(lambda: len(states) > 200 and np.abs(true(200) - 1).max() < 0.01, "rest")
    # Only another stand-in may share a stand-in's topic.
    other = rclpy.create_node("plant", namespace="b", context=probe.node.context)
    second = other.create_publisher(JointState, "/a/joint_states", 10)
    for _ in range(25):
        message, count = JointState(name=["a"], position=[0.0]), len(states)
        message.header.stamp = probe.node.get_clock().now().to_msg()
        second.publish(message)
        until(lambda: len(states) > count + 18, "a tenth of a second")  # noqa: B023
    below(0.03, "motion", np.ptp(true(500)))
    until(lambda: "second publisher" in probe.status("/a/agent")["problem"], "the warning")
    assert probe.status("/a/agent")["state"] == "engaged" and "[ERROR]" not in run.text


def test_stand_ins_do_not_start_beside_a_driver(lab):
    states = (probe := lab.probe()).record(JointState, "/joint_states")
    probe.node.create_publisher(JointState, "/joint_states", 10)
    run = lab.run(HARDWARE, only="left", stand_ins=True)
    assert run.finish(60) == 1 and "a driver or another run publishes /joint_states" in run.text
    assert not states


def test_a_driver_that_starts_late_ends_the_rehearsal(lab):
    states = (probe := lab.probe()).record(JointState, "/joint_states")
    run = lab.run(HARDWARE, only="left", stand_ins=True)
    until(lambda: states, "the stand-in")
    probe.node.create_publisher(JointState, "/joint_states", 10)
    assert run.finish(30) == 1 and "a driver or another run publishes /joint_states" in run.text


@pytest.mark.alone
def test_identify_prints_yaml_and_never_fights_a_running_agent(lab):
    sets = "--set=defaults.hardware.stand_in={input_gain: -300, initial_state: [0, 0]}"
    run = lab.run(HARDWARE, only="left")
    lab.probe().await_state("left", "disarmed")
    refused = lab.cli("identify", HARDWARE, "left")
    assert refused.finish() == 2 and "as process" in refused.text and "Moving" not in refused.text
    run.end()
    identify = lab.cli("identify", HARDWARE, "left", "--stand-ins", sets)
    assert identify.finish(90) == 0
    assert "Joint 1 of 1, left_joint: burst" in identify.text and "its robot" not in identify.text
    printed = yaml.safe_load("input_gain" + identify.text.split("input_gain")[1].split("#")[0])
    assert printed["input_gain"] == pytest.approx(-300, rel=0.25)
