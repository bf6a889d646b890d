import math
import signal
import sys
import time

import numpy as np
import pytest
from helpers import DATA, ROOT, below, needs, summary, table
from live import both_launchers, check_consensus, mujoco_driver, until
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty, Float64, Float64MultiArray

from eso_consensus.ros.entry import CRASHED

SAFE = -0.25
BENCH = f"""
graph: {{edges: [[a, b]]}}
reference: {{value: 1, pinned: [a]}}
defaults:
  input_gain: 20
  command_limit: 4
  publish_estimates: true
  hardware:
    interface: effort
    state_topic: /joint_states
    resolution: 0.0015
    wrap: {2 * math.pi}
    position_limits: [-2, 2]
    safe_command: {SAFE}
    blocked_timeout: .inf
"""


class Bench:
    """The driver's side of joint `a`, which is blocked unless a test moves it."""

    def __init__(self, lab, listens=True):
        self.probe = lab.probe()
        self.states = self.probe.node.create_publisher(
            JointState, "/joint_states", qos_profile_sensor_data
        )
        self.commands = self.probe.record(Float64MultiArray, "/a/command") if listens else []
        self.position, self.frozen, self.samples = 0.0, False, 0
        self.probe.repeat(self._sample)

    def _sample(self):
        time.sleep(0.005)
        self.samples += not self.frozen
        self.publish(stamped(JointState(name=["a"], position=[self.position]), self.samples))

    def publish(self, message):
        self.states.publish(message)

    def last(self):
        return self.commands[-1].data[0] if self.commands else None

    def engage(self):
        self.probe.await_state("a", "disarmed")
        until(lambda: self.last() == SAFE, "the safe command")
        assert {message.data[0] for message in self.commands} == {SAFE}
        self.rearm()

    def rearm(self):
        self.probe.enable("a")
        self.probe.await_state("a", "engaged")
        until(lambda: self.last() > 0.1, "torque towards the reference")

    def expect_safe(self):
        """The command turns safe, and stays so for a hundred samples."""
        until(lambda: self.last() == SAFE, "the safe command", 5)
        self.frozen = False
        count, end = len(self.commands), self.samples + 100
        until(lambda: self.samples > end, "samples")
        assert {message.data[0] for message in self.commands[count - 1 :]} == {SAFE}


def stamped(message, sample):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(sample * 5_000_000, 10**9)
    return message


def test_each_fault_of_the_driver_latches_the_safe_command(lab, write):
    lab.run(write(BENCH), only="a")
    bench = Bench(lab)
    bench.engage()
    faults = [("frozen", True), ("position", math.nan)]
    for attribute, value in faults:
        setattr(bench, attribute, value)
        bench.probe.await_state("a", "fault")
        bench.frozen, bench.position = False, 0.0
        bench.expect_safe()
        assert bench.probe.status("/a/agent")["state"] == "fault"
        bench.rearm()
    bench.probe.enable("a", False)
    bench.expect_safe()


@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM", "SIGKILL", "SIGSTOP"])
def test_a_signal_to_the_agent_leaves_the_safe_command(lab, write, number):
    path, bench = write(BENCH), Bench(lab)
    guard, agent = lab.node("guard", path, "a"), lab.node("agent", path, "a")
    bench.engage()
    if number in ("SIGINT", "SIGTERM"):
        guard.popen.send_signal(signal.SIGSTOP)  # the agent must manage alone
    agent.popen.send_signal(getattr(signal, number))
    bench.expect_safe()
    for process in guard, agent:
        process.popen.send_signal(signal.SIGCONT)
    if number == "SIGSTOP":
        bench.probe.await_state("a", "fault")
        bench.expect_safe()


def test_an_exception_in_the_agent_leaves_the_safe_command(lab, write):
    path, bench = write(BENCH), Bench(lab)
    sabotage = (
        "import signal, eso_consensus.ros.entry as entry\n"
        "signal.signal(signal.SIGUSR1, lambda *_: 1 / 0)\n"
        "raise SystemExit(entry.main())"
    )
    guard, agent = (
        lab.node("guard", path, "a"),
        lab.start(sys.executable, "-c", sabotage, "agent", path, "a"),
    )
    bench.engage()
    guard.popen.send_signal(signal.SIGSTOP)
    agent.popen.send_signal(signal.SIGUSR1)
    bench.expect_safe()
    guard.popen.send_signal(signal.SIGCONT)
    assert agent.popen.wait(20) == CRASHED


@both_launchers
@pytest.mark.parametrize("event", ["Ctrl-C", "launcher killed", "guard killed"])
def test_the_end_of_a_run_leaves_the_safe_command(lab, launcher, write, event):
    run, bench = lab.run(write(BENCH), launcher, only="a"), Bench(lab)
    bench.engage()
    guard = run.node("guard", "a")
    {"Ctrl-C": run.ctrl_c, "launcher killed": run.popen.kill, "guard killed": guard.kill}[event]()
    bench.expect_safe()
    until(lambda: not run.children(), "every process to end")
    assert bench.last() == SAFE


def test_an_agent_drives_only_while_its_guard_answers(lab, write):
    path, bench = write(BENCH), Bench(lab)
    lab.node("agent", path, "a")
    bench.probe.enable("a")
    until(lambda: int(bench.probe.status("/a/agent").get("samples", 0)) > 200, "samples")
    until(lambda: len(bench.commands) > 100, "commands")
    assert {message.data[0] for message in bench.commands} == {SAFE}
    guard = lab.node("guard", path, "a")
    bench.probe.await_state("a", "engaged")
    guard.popen.send_signal(signal.SIGSTOP)
    bench.probe.await_state("a", "fault")
    bench.expect_safe()
    guard.popen.send_signal(signal.SIGCONT)


def test_a_guard_does_not_take_the_monitor_for_the_driver(lab, write):
    bench = Bench(lab, listens=False)
    answers = bench.probe.record(Empty, "/a/guarded")
    lab.run(write(BENCH), only="a")
    until(lambda: bench.probe.status("/a/guard")["state"] == "watching", "the guard")
    until(lambda: bench.probe.listeners("/a/command") == {"/monitor_a"}, "the monitor")
    end = bench.samples + 300
    until(lambda: bench.samples > end, "samples")
    assert not answers
    bench.probe.record(Float64MultiArray, "/a/command")
    until(lambda: answers, "the guard's answer")


@pytest.mark.parametrize("sim_time", [False, True], ids=["reliable", "sim time, best-effort"])
def test_one_joint_is_read_from_a_messy_shared_topic(lab, write, sim_time):
    """The joint turns at 3 rad/s of the driver's time, which runs at half the wall clock."""
    lab.node("agent", write(BENCH.replace(str(SAFE), "0") + f"use_sim_time: {sim_time}"), "a")
    probe, rng = lab.probe(), np.random.default_rng(0)
    qos = qos_profile_sensor_data if sim_time else 10
    states, others = (probe.node.create_publisher(JointState, "/joint_states", qos) for _ in "12")
    clock = probe.node.create_publisher(Clock, "/clock", 10)
    estimates = probe.record(Float64MultiArray, "/a/estimates")
    until(states.get_subscription_count, "the agent")
    for sample in range(1, 500):
        joints = [("a", math.remainder(0.015 * sample, 2 * math.pi)), ("b", math.nan), ("c", 9.0)]
        names, positions = zip(*(joints[i] for i in rng.permutation(3)), strict=True)
        message = JointState(name=names, position=positions, velocity=[math.nan] * 3)
        clock.publish(Clock(clock=stamped(JointState(), sample).header.stamp))
        states.publish(message if sim_time else stamped(message, sample))
        others.publish(
            [JointState(), JointState(name=["a"]), JointState(name=["d"], position=[5.0])][
                sample % 3
            ]
        )
        time.sleep(0.01)
    assert 300 < len(estimates) < 500
    late = np.array([message.data for message in estimates[-100:]])
    assert late[-1, 0] == pytest.approx(0.015 * 499, abs=0.2)
    assert np.median(late[:, 1]) == pytest.approx(3, abs=0.15)


def test_parameters_are_read_only_and_the_reference_follows_its_topic(lab, write):
    lab.run(write(BENCH), only="a")
    bench = Bench(lab)
    bench.engage()
    request = GetParameters.Request(names=["observer.epsilon", "command_limit"])
    values = bench.probe.call(GetParameters, "/a/agent/get_parameters", request).values
    assert [value.double_value for value in values] == [0.02, 4]
    request = SetParameters.Request(
        parameters=[Parameter("command_limit", value=9.0).to_parameter_msg()]
    )
    assert (
        not bench.probe.call(SetParameters, "/a/agent/set_parameters", request)
        .results[0]
        .successful
    )
    reference = bench.probe.node.create_publisher(Float64, "/reference", 10)

    def pushes_back():
        for value in math.nan, -1.0:
            reference.publish(Float64(data=value))
        return bench.last() < -1

    until(pushes_back, "torque the other way")


@pytest.mark.alone
@needs("mujoco")
def test_five_mujoco_pendulums_with_gains_40_percent_off_and_all_command_types(lab):
    topics = {"p1": "/left/commands", "p2": "/cmd_force:Float64", "p3": "/efforts:JointState"}
    topics |= {"p4": "/efforts:JointState", "p5": "/p5/command"}
    sets = []
    for name, spec in topics.items():
        topic, kind, *_ = *spec.split(":"), "Float64MultiArray"
        sets.append(
            f"--set=agents.{name}.hardware={{command_topic: {topic}, command_type: {kind}}}"
        )
    sets.append("--set=agents.p3.offset=0.3")
    lab.start(*mujoco_driver(*(f"{name}:{spec}" for name, spec in topics.items())))
    scenario = ROOT / "examples" / "mujoco_five.yaml"
    run = lab.cli("run", scenario, "--duration=16", f"--out={lab.out}", *sets)
    run.reach(0.5)
    assert lab.cli("enable", scenario).finish() == 0
    assert run.finish() == 0
    below(0.03, "spread", summary(lab.out)["spread"])
    below(
        0.03, "distance from the targets", table(lab.out / "outputs.csv")[-60:] - [1, 1, 1.3, 1, 1]
    )


@pytest.mark.alone
@needs("mujoco")
def test_a_mixed_group(lab):
    lab.start(*mujoco_driver("p1:/p1/command", "p2:/p2/command"))
    assert lab.run(DATA / "mixed_group.yaml").finish() == 0
    check_consensus(lab.out, 0.03)
    assert summary(lab.out)["reference_error"] <= 0.03
