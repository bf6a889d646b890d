"""Arms over ROS 2, against a driver that holds our messages to ros2_controllers' rules."""

import math
import signal
import time

import numpy as np
import pytest
from arms import three_arms
from helpers import below, summary, table
from live import both_launchers, until
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray, Int8MultiArray
from trajectory_msgs.msg import JointTrajectory

JOINTS = ["shoulder", "elbow"]
ARM = """
channels: [one, two]
graph: {edges: [[a, b]]}
reference: {value: [40, -40], pinned: [a]}
defaults:
  rate: 100
  speed_limit: 0.5
  hardware: {joints: [shoulder, elbow], delay: 0.02, interface: %s, command_type: %s}
"""


def accepted(message, interface):
    """The values that a controller would take, on Humble and on Jazzy alike."""
    if isinstance(message, JointTrajectory):
        (point,) = message.points
        assert sorted(message.joint_names) == sorted(JOINTS)
        assert not (point.velocities or point.accelerations or point.effort)
        # With a later time, Humble would restart its blend from the measured pose for each one.
        for moment in message.header.stamp, point.time_from_start:
            assert (moment.sec, moment.nanosec) == (0, 0)
        values = dict(zip(message.joint_names, point.positions, strict=True))
    elif isinstance(message, JointState):
        values = dict(zip(message.name, getattr(message, interface), strict=True))
        assert len(message.position) + len(message.velocity) + len(message.effort) == len(JOINTS)
    else:
        values = dict(zip(JOINTS, message.data, strict=True))
    assert all(map(math.isfinite, values.values()))
    return np.array([values[name] for name in JOINTS])


class Servo:
    """It lags by 30 ms, keeps its last command for ever, and lists its joints its own way."""

    def __init__(self, lab, interface, kind, stamped=True):
        self.probe, self._interface = lab.probe(), interface
        self._stamped = stamped
        self.commands = self.probe.record(kind, "/a/command")
        self._states = self.probe.node.create_publisher(JointState, "/a/joint_states", 10)
        self.y, self.v, self.silent, self.time = (
            np.array([0.7, -1.1]),
            np.zeros(2),
            False,
            time.monotonic(),
        )
        self._command, self._taken = self.y.copy() if interface == "position" else self.v, 0
        self.probe.repeat(self._step)

    def _step(self):
        time.sleep(0.009)
        step = time.monotonic() - self.time
        if len(self.commands) > self._taken:
            self._taken = len(self.commands)
            self._command = accepted(self.commands[self._taken - 1], self._interface)
        share = -math.expm1(-step / 0.03)
        if self._interface == "position":
            self.v = (self._command - self.y) * share / step
        else:
            self.v = self.v + (self._command - self.v) * share
        self.y, self.time = self.y + self.v * step, self.time + step
        message = JointState(
            name=["elbow", "gripper", "shoulder"], position=[self.y[1], 0.0, self.y[0]]
        )
        if self._stamped:
            stamp = message.header.stamp
            stamp.sec, stamp.nanosec = divmod(int(self.time * 1e9), 10**9)
        if not self.silent:
            self._states.publish(message)

    def wait(self, seconds):
        end = self.time + seconds
        until(lambda: self.time > end, "the driver's time")

    def move_by_hand(self):
        self.y = self.y + 1
        self._command = self.y if self._interface == "position" else self._command


@pytest.mark.parametrize(
    "interface, kind",
    [("position", JointTrajectory), ("position", Float64MultiArray), ("velocity", JointState)],
)
def test_an_arm_stops_and_stays_whatever_fails(lab, write, interface, kind):
    path, arm = write(ARM % (interface, kind.__name__)), Servo(lab, interface, kind)
    lab.node("guard", path, "a")
    agent, symbols = (
        lab.node("agent", path, "a").popen,
        arm.probe.record(Int8MultiArray, "/a/symbols"),
    )
    until(lambda: int(arm.probe.status("/a/agent").get("samples", 0)) > 50, "samples")
    assert not arm.commands
    events = {
        "disarming": lambda: arm.probe.enable("a", False),
        "a silent sensor": lambda: setattr(arm, "silent", True),
        "a freeze": lambda: agent.send_signal(signal.SIGSTOP),
        "a kill": agent.kill,
    }
    for name, event in events.items():
        arm.move_by_hand()
        arm.wait(0.3)
        pose, count = arm.y, len(arm.commands)
        arm.probe.enable("a")
        until(lambda: arm.v[0] > 0.45, "full speed")
        arm.wait(0.4)
        first = accepted(arm.commands[count], interface)
        below(0.01, "first command", first - pose if interface == "position" else first / 5)
        start = arm.y
        event()
        arm.wait(0.9)
        rest, count, arm.silent = arm.y, len(arm.commands), False
        below(0.15, f"travel after {name}", rest - start)
        arm.wait(0.3)
        assert len(arm.commands) == count and np.abs(arm.y - rest).max() < 1e-4
        if name == "a freeze":
            agent.send_signal(signal.SIGCONT)
            arm.probe.await_state("a", "fault")
            arm.wait(0.5)
            below(0.05, "motion as it resumes", arm.y - rest)
    assert {len(message.data) for message in symbols} >= {2}


def agree(lab, scenario, launcher="run"):
    run = lab.run(scenario, launcher, stand_ins=True, duration=600)
    run.reach(0.5)
    assert lab.cli("enable", scenario).finish() == 0
    until(lambda: run.spread() < 0.005, "agreement")
    run.ctrl_c()
    run.finish()
    outputs = table(lab.out / "outputs.csv")
    assert not summary(lab.out)["faults"] and np.ptp(outputs[0]) > 0.5
    return outputs[-1]


@pytest.mark.alone
@both_launchers
def test_the_shipped_arms_agree_with_stand_ins(lab, launcher):
    poses = agree(lab, "three_arms", launcher).reshape(3, 3) / [[1, 1, 1], [-1, 1, 1], [1, 1, 1]]
    below(0.01, "spread", np.ptp(poses, axis=0))


@pytest.mark.alone
def test_arms_from_urdf_files_agree_behind_trajectory_controllers(lab, write):
    poses = agree(lab, three_arms(write)).reshape(3, 4) / [[1] * 4, [1] * 4, [-1, 1, 1, -1]]
    below(0.01, "spread", np.ptp(poses, axis=0))
