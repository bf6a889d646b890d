"""A leader whose sensor fails, and an agent that is paused, as real processes."""

import signal
import sys
import time

import numpy as np
import pytest
from helpers import below
from live import until
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from test_arm_drivers import ARM, JOINTS, Servo, accepted

FOLLOWER = """
channels: [shoulder, elbow]
graph: {directed: true, edges: [[lead, a]]}
defaults: {rate: 100, hardware: {interface: position, resolution: 0.0015}}
agents:
  lead: {passive: true}
  a: {speed_limit: 2, hardware: {delay: 0.02}}
"""


def test_a_leader_whose_reading_drops_to_zero_holds_its_follower_until_enable(lab, write):
    path = write(FOLLOWER)
    arm = Servo(lab, "position", Float64MultiArray)
    states = arm.probe.node.create_publisher(JointState, "/lead/joint_states", 10)
    reading = [0.9, -1.3]

    def publish():
        time.sleep(0.01)
        states.publish(JointState(name=JOINTS, position=list(reading)))

    arm.probe.repeat(publish)
    for role, name in ("guard", "a"), ("agent", "a"), ("agent", "lead"):
        lab.node(role, path, name)
    assert lab.cli("enable", path, "--wait=30").finish() == 0
    until(lambda: np.abs(arm.y - reading).max() < 0.01, "the follower to arrive")
    reading[:] = 0.0, 0.0
    arm.probe.await_state("lead", "fault")
    reading[:] = 1.2, -1.0
    arm.wait(1)
    below(0.05, "the follower's motion", arm.y - [0.9, -1.3])
    assert lab.cli("enable", path, "--wait=30").finish() == 0
    until(lambda: np.abs(arm.y - reading).max() < 0.01, "the follower to follow again")


def test_enable_says_that_it_has_not_heard_the_leader(lab, write):
    path = write(FOLLOWER)
    lab.node("agent", path, "a")
    enable = lab.cli("enable", path)
    assert enable.finish() == 0 and "warning: lead: this leader does not report" in enable.text


def pause_repeatedly(agent, arm, pauses):
    for seconds in pauses:
        agent.send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        agent.send_signal(signal.SIGCONT)
        arm.wait(0.5)


def test_an_agent_that_is_paused_in_motion_gives_no_fault_and_no_step(lab, write):
    # The guard gets room for a busy host's own pauses, which add to ours.
    path = write(ARM % ("position, guard_timeout: 0.4, stale_timeout: 0.4", "Float64MultiArray"))
    arm = Servo(lab, "position", Float64MultiArray)
    lab.node("guard", path, "a")
    agent = lab.node("agent", path, "a").popen
    arm.probe.enable("a")
    until(lambda: arm.v[0] > 0.45, "full speed")
    first = len(arm.commands)
    pause_repeatedly(agent, arm, [0.08, 0.09, 0.1, 0.11, 0.12])
    until(lambda: arm.v[0] > 0.45, "full speed after the pauses")
    targets = [accepted(message, "position") for message in arm.commands[first:]]
    below(0.03, "largest step of the target", np.diff(targets, axis=0))
    assert arm.probe.status("/a/agent")["state"] == "engaged"


BY_VELOCITY = """
channels: [shoulder, elbow]
graph: {edges: [[a, b]]}
reference: {value: %s, pinned: [a]}
defaults:
  rate: 100
  speed_limit: 0.5
  hardware: {interface: velocity, delay: 0.03, guard_timeout: 0.4, stale_timeout: 0.4}
"""


@pytest.mark.parametrize("stamped", [True, False], ids=["stamped", "unstamped"])
def test_a_robot_that_moves_on_while_its_agent_is_paused_is_not_stopped(lab, write, stamped):
    path = write(BY_VELOCITY % "[30, -30]")
    arm = Servo(lab, "velocity", Float64MultiArray, stamped)
    lab.node("guard", path, "a")
    agent = lab.node("agent", path, "a").popen
    arm.probe.enable("a")
    until(lambda: arm.v[0] > 0.45, "full speed")
    first = len(arm.commands)
    pause_repeatedly(agent, arm, [0.08, 0.09, 0.1] * 4)
    assert arm.probe.status("/a/agent")["state"] == "engaged"
    assert min(message.data[0] for message in arm.commands[first:]) > 0.1


# The real agent, on a host where each sample takes twice the time between two.
SLOW_AGENT = """
import sys, time
from eso_consensus import Agent
from eso_consensus.ros.entry import main

check = Agent.check
Agent.check = lambda agent: time.sleep(0.02) or check(agent)
sys.exit(main())
"""


def test_an_agent_that_cannot_keep_up_does_not_steer_by_old_readings(lab, write):
    path = write(BY_VELOCITY % "[1.2, -0.6]")
    arm = Servo(lab, "velocity", Float64MultiArray)
    lab.node("guard", path, "a")
    lab.start(sys.executable, "-c", SLOW_AGENT, "agent", path, "a")
    until(lambda: int(arm.probe.status("/a/agent").get("samples", 0)) > 100, "a full queue")
    arm.probe.enable("a")
    until(lambda: np.abs(arm.y - [1.2, -0.6]).max() < 0.02, "the reference", 20)
    errors, end = [], arm.time + 3
    until(lambda: errors.append(arm.y - [1.2, -0.6]) or arm.time > end, "the driver's time")
    below(0.03, "error after the arrival", errors)
    assert arm.probe.status("/a/agent")["state"] == "engaged"
