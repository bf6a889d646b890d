"""`init`, `status` and `enable`, and files that contradict a driver which can be asked."""

import json
import time

import numpy as np
import pytest
from controllers import Arm, Base
from descriptions import SIX_JOINTS
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from helpers import below, summary
from live import until
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64MultiArray

from eso_consensus.drivers.inspection import Check, Outcome
from eso_consensus.report.status import Status
from eso_consensus.ros.runtime.query import Queries

START = [0.1, -1.8, 0.3, -0.4, 0.5, -0.6]
PAIR = f"""
channels: [c1, c2, c3, c4, c5, c6]
graph: {{edges: [[a, b]]}}
reference: {{value: 2, pinned: [a]}}
defaults:
  rate: 25
  speed_limit: 0.2
  command_limit: 0.23
  hardware:
    joints: [{", ".join(SIX_JOINTS)}]
    command_topic: forward_position_controller/commands
    stale_timeout: 2
    guard_timeout: 1
"""
BY_POSITION = PAIR + "    interface: position\n"
BY_VELOCITY = PAIR.replace("position", "velocity") + "    interface: velocity\n"


def start(lab, path):
    return lab.node("guard", path, "a"), lab.node("agent", path, "a")


def problem(probe, agent="a"):
    return probe.status(f"/{agent}/agent")["problem"]


@pytest.mark.alone
def test_init_run_and_enable_bring_three_arms_to_one_pose(lab):
    probe, path = lab.probe(), lab.folder / "arms.yaml"
    kinds = "position", "velocity", "trajectory"
    arms = [Arm(probe, f"by_{kind}", kind, np.add(START, 0.3 * i)) for i, kind in enumerate(kinds)]
    assert lab.cli("init", f"--out={path}").finish() == 0
    assert not any(arm.received for arm in arms)
    lab.cli("run", path, f"--out={lab.out}")
    for kind in kinds:
        until(lambda: probe.status(f"/by_{kind}/agent").get("check guard") == "passed", kind)  # noqa: B023
    status = lab.cli("status", path, "--json")
    assert status.finish() == 0
    assert json.loads(status.text)["agents"]["by_position"]["distance"] == pytest.approx(0.3)
    enable = lab.cli("enable", path, "--wait=60")
    assert enable.finish() == 0 and "by_trajectory will move by about 0.300" in enable.text
    until(lambda: np.ptp([arm.pose for arm in arms], axis=0).max() < 0.01, "one pose")
    below(0.15, "distance from the mean", arms[0].pose - np.add(START, 0.3))


@pytest.mark.alone
def test_bases_need_only_their_origins_and_the_verdict_names_odometry(lab):
    probe, path = lab.probe(), lab.folder / "bases.yaml"
    left, right = Base(probe, "left"), Base(probe, "right")
    assert lab.cli("init", f"--out={path}").finish() == 0
    origins = {"left": "[0.7, 0, 0]", "right": "[-0.9, 0, 0]"}
    sets = [f"--set=agents.{name}.hardware.origin={value}" for name, value in origins.items()]
    run = lab.cli("run", path, f"--out={lab.out}", *sets)
    run.reach(0.5)
    assert lab.cli("enable", path, "--wait=60").finish() == 0

    def output(base):
        return base.place + 0.1 * np.exp(1j * base.yaw)  # the point that is lookahead ahead of it

    until(lambda: abs(1.6 + output(left) - output(right) - 1.0) < 0.02, "the formation")
    below(0.1201, "speed", [message.twist.linear.x for message in left.received])
    run.ctrl_c()
    run.finish()
    assert "rests on odometry" in run.text.splitlines()[-2]


@pytest.mark.alone
def test_no_slip_in_the_file_sends_a_command_and_each_is_named(lab, write):
    by_position = {"interface": "position"}
    slips = {
        "omitted": ({}, "takes position commands, not effort. Write hardware.interface: position"),
        "order": (
            by_position | {"joints": sorted(SIX_JOINTS)},
            "Write hardware.joints: [pan, lift, elbow, wrist_1, wrist_2, wrist_3]",
        ),
        "kind": (
            by_position | {"command_type": "JointTrajectory"},
            "Write hardware.command_type: Float64MultiArray",
        ),
        "topic": (
            by_position | {"command_topic": "position_controller/commands"},
            "Write hardware.command_topic: forward_position_controller/commands",
        ),
    }
    text = PAIR.replace("edges: [[a, b]]", "shape: ring, size: 4").replace("[a]", "[order]")
    agents = {name: {"hardware": keys} for name, (keys, _) in slips.items()}
    path, probe = write(f"{text}agents: {json.dumps(agents)}"), lab.probe()
    arms = [Arm(probe, name, "position", START) for name in slips]
    run = lab.run(path)
    for name, (_, mend) in slips.items():
        until(lambda: mend in problem(probe, name), mend)  # noqa: B023
    enable, status = lab.cli("enable", path), lab.cli("status", path)
    for command in enable, status:
        assert command.finish() == 1 and all(mend in command.text for _, mend in slips.values())
    assert "Armed" not in enable.text and probe.status("/topic/agent")["state"] == "disarmed"
    run.node("agent", "omitted").kill()  # its guard must not send zeros either
    until(lambda: probe.status("/omitted/guard")["state"] == "holding", "the guard")
    run.ctrl_c()
    assert run.finish() == 1 and not any(arm.received for arm in arms)
    assert summary(lab.out)["faults"]["order"]["kind"] == "mismatch"
    assert "no hardware agent engaged" in summary(lab.out)["failure"]


def test_three_of_six_joints_and_an_inactive_controller_get_no_command(lab, write):
    text = BY_POSITION.replace(", c4, c5, c6", "").replace(
        ", ".join(SIX_JOINTS), "pan, lift, elbow"
    )
    path, probe = write(text), lab.probe()
    arms = Arm(probe, "a", "position", START), Arm(probe, "b", "position", START, active=False)
    run = lab.run(path)
    causes = {"a": "give channels 6 names", "b": "/b/forward_position_controller is inactive"}
    for name, cause in causes.items():
        until(lambda: cause in problem(probe, name), cause)  # noqa: B023
    enable = lab.cli("enable", path)
    assert enable.finish() == 1 and all(cause in enable.text for cause in causes.values())
    run.ctrl_c()
    assert run.finish() == 1 and not any(arm.received for arm in arms)


def test_nobody_is_armed_while_one_robot_reads_nan(lab, write):
    path, probe = write(BY_POSITION), lab.probe()
    sound = Arm(probe, "a", "position", START)
    broken = Arm(probe, "b", "position", [np.nan, *START[1:]])
    lab.run(path)
    until(lambda: "Look for NaN" in problem(probe, "b"), "the cause")
    status = lab.cli("status", path)
    assert status.finish() == 1 and status.text.count("Look for NaN") == 1
    enable = lab.cli("enable", path)
    assert enable.finish() == 1 and "b: its readings are unusable" in enable.text
    assert not sound.received and not broken.received
    broken.pose = np.array(START)
    assert lab.cli("enable", path, "--wait=60").finish() == 0


def test_disable_names_the_agents_that_it_stopped_although_one_is_gone(lab, write):
    path, probe = write(BY_VELOCITY), lab.probe()
    arm = Arm(probe, "a", "velocity", START)
    start(lab, path)
    probe.enable("a")
    until(lambda: arm.speed.any(), "motion")
    disable = lab.cli("disable", path)
    assert disable.finish() == 1 and not arm.speed.any()
    assert "Disarmed a." in disable.text and "no answer from b" in disable.text


def test_nothing_is_sent_before_the_answer_nor_to_a_restarted_driver_that_differs(lab, write):
    probe = lab.probe()
    arm = Arm(probe, "a", "effort", START, answers=False)
    arm.obey = lambda message: None
    start(lab, write(PAIR.replace("position", "effort")))
    until(lambda: "has not yet answered" in problem(probe), "the agent to miss the answer")
    (inbox,) = arm.node.subscriptions
    assert not inbox.handle.take_message(Float64MultiArray, False)
    arm.answer()
    until(lambda: arm.received, "the safe command")
    # Like a driver that was killed, the old one stays in the graph.
    probe.executor.remove_node(arm.node)
    arm.wait(0.2)
    arm.received, arm.interface = [], "position"
    arm.load_forward("forward_effort_controller", SIX_JOINTS)
    until(lambda: "takes position commands" in problem(probe), "the mismatch")
    arm.wait(0.5)
    assert not arm.received and probe.status("/a/agent")["fault"] == "mismatch"


def test_an_agent_waits_for_its_clock_and_for_an_active_controller(lab, write):
    path, probe = write(BY_VELOCITY + "use_sim_time: true"), lab.probe()
    start(lab, path)
    probe.await_state("a", "disarmed")
    enable = lab.cli("enable", path, "--only=a")
    assert enable.finish() == 0 and "a still waits" in enable.text
    assert "no driver subscribes to /a/forward_velocity_controller/commands" in enable.text
    arm = Arm(probe, "a", "velocity", START, active=False)
    for cause in "no time comes on /clock", "/a/forward_velocity_controller is inactive":
        until(lambda: cause in problem(probe), cause)  # noqa: B023
    clock = probe.node.create_publisher(Clock, "/clock", 1)
    probe.node.create_timer(0.05, lambda: clock.publish(Clock(clock=now(probe))))
    until(lambda: "no time comes" not in problem(probe), "the clock")
    assert not arm.received and probe.status("/a/agent")["state"] == "warming up"
    arm.switch(True)
    until(lambda: arm.speed[0] > 0.1, "motion")
    # A recorder that joins, and never answers, must not hold up the commands or the stop.
    recorder = probe.add_node("recorder", "/", served=False)
    recorder.create_subscription(Float64MultiArray, f"/a/{arm.name}/commands", print, 1)
    until(lambda: "recorder" in probe.status("/a/agent")["check command topic"], "the question")
    probe.enable("a", False)
    until(lambda: not arm.speed.any(), "the stop", 5)


def now(probe):
    return probe.node.get_clock().now().to_msg()


def test_enable_disarms_again_if_an_agent_does_not_engage_in_time(lab, write):
    path, probe = write(BY_POSITION), lab.probe()
    arm = Arm(probe, "a", "position", START)
    lab.node("agent", path, "a")
    until(lambda: "check guard" in probe.status("/a/agent"), "the checks")
    enable = lab.cli("enable", path, "--only=a", "--wait=1")
    assert enable.finish() == 1 and "no guard reaches the driver" in enable.text
    probe.await_state("a", "disarmed")
    assert not arm.received


def test_a_controller_that_is_switched_off_in_motion_is_named_at_once(lab, write):
    probe = lab.probe()
    arm = Arm(probe, "a", "position", START)
    start(lab, write(BY_POSITION))
    for _ in range(3):  # the agent's own survey comes once a second, and may be in time by luck
        probe.enable("a")
        before = arm.pose[0]
        until(lambda: arm.pose[0] > before + 0.05, "motion")  # noqa: B023
        arm.switch(False)
        probe.await_state("a", "fault")
        assert probe.status("/a/agent")["fault"] == "trip" and "is inactive" in problem(probe)
        arm.switch(True)


def test_a_goal_from_someone_else_disarms_the_agent_with_no_stop(lab, write):
    text = BY_POSITION.replace("forward_position_controller/commands", "jtc/joint_trajectory")
    text = text.replace("jtc", "joint_trajectory_controller") + "    command_type: JointTrajectory"
    probe = lab.probe()
    arm = Arm(probe, "a", "trajectory", START)
    _, agent = start(lab, write(text))
    probe.enable("a")
    until(lambda: arm.pose[0] > START[0] + 0.05, "motion")
    arm.accept_goal()
    until(lambda: "accepted a goal from someone else" in problem(probe), "the hand-over")
    assert probe.status("/a/agent")["state"] == "disarmed"
    count = len(arm.received)
    agent.popen.kill()
    until(lambda: probe.status("/a/guard")["state"] == "holding", "the guard")
    arm.wait(0.5)
    assert len(arm.received) <= count + 1  # one may have been under way


def test_status_waits_for_an_agent_that_finds_its_controller_late(lab, write):
    """The agent needs a retry of discovery, and then listens to the managers."""
    probe = lab.probe()
    reports = probe.node.create_publisher(DiagnosticArray, "/diagnostics", 1)

    def report(outcome):
        pairs = Status("disarmed", checks=[Check("activity", outcome, "")]).pairs()
        values = [KeyValue(key=key, value=value) for key, value in pairs]
        reports.publish(DiagnosticArray(status=[DiagnosticStatus(name="/a/agent", values=values)]))
        time.sleep(0.1)

    status = lab.cli("status", write(BY_POSITION), "--only=a")
    until(lambda: reports.get_subscription_count() == 2, "status to listen, beside the probe")
    decided_at = time.monotonic() + 4.5
    while status.popen.poll() is None:
        report(Outcome.WAITING if time.monotonic() < decided_at else Outcome.PASSED)
    assert status.finish() == 0


def test_a_query_drops_no_client_before_its_answer(lab):
    """Under a Discovery Server, a client that is made as another goes may never be answered."""
    probe = lab.probe()
    Arm(probe, "a", "position", START)
    asker = probe.add_node("asker", "/")
    topic = "/a/forward_position_controller/commands"
    queries = Queries(asker, topic, ["interface_name"])
    made = set()

    def answer():
        assert made <= set(asker.clients)
        found = queries.update(asker.get_subscriptions_info_by_topic(topic), time.monotonic())
        made.update(asker.clients)
        return found and found[0].parameters

    assert until(answer, "the parameters")["interface_name"] == "position"
    assert len(made) == 2 and not list(asker.clients)


def test_init_says_what_it_looked_for(lab):
    init = lab.cli("init", f"--out={lab.folder / 'none.yaml'}")
    assert init.finish() == 1 and "It looked for an arm" in init.text
    assert not (lab.folder / "none.yaml").exists()
