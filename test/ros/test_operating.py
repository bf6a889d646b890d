"""What an operator does, or gets wrong, judged by the true angles of two servos."""

import os
import pty
import signal
import sys
import termios
import time

import psutil
import pytest
from geometry_msgs.msg import PoseStamped
from helpers import below, summary
from live import HAS_LAUNCH, NO_LAUNCH, until
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from servos import SERVOS, Servos
from std_msgs.msg import Empty

pytestmark = pytest.mark.alone


@pytest.fixture
def moving(lab, write):
    """A run of the file SERVOS, in which both servos move at their limit."""
    servos = Servos(lab.probe())
    run = lab.run(write(SERVOS))
    servos.engage()
    servos.await_motion()
    return servos, run


def test_nothing_is_sent_while_the_interface_is_a_guess(lab, write):
    servos = Servos(lab.probe())
    path = write(SERVOS.replace("interface: position", "enabled_at_start: true"))
    run = lab.run(path)
    for name in servos.angles:
        servos.probe.await_state(name, "fault")
    assert lab.cli("enable", path).finish() == 1
    run.ctrl_c()
    run.finish()
    assert servos.commands == {"left": [], "right": []}
    assert servos.angles == {"left": 1.2, "right": 1.0}
    assert "hardware.interface is missing" in run.text.splitlines()[0]


def test_a_second_run_is_refused_and_a_stop_needs_no_sound_file(lab, write, moving):
    servos, _ = moving
    second = lab.run(write(SERVOS), out=lab.folder / "second")
    assert second.finish() == 2 and "the guard of left is running already" in second.text
    assert not (lab.folder / "second").exists() and min(servos.speeds()) > 0.08

    for arguments in [write(SERVOS + "  sped_limit: 1\n", "typo.yaml")], []:
        disable = lab.cli("disable", *arguments)
        assert disable.finish() == 0 and "Disarmed left, right." in disable.text
        below(1e-3, "speed", servos.speeds(0.5))
        servos.engage()
        servos.await_motion()


def run_a_twin(lab, write, role, prelude=""):
    """As on another host: its claim is in vain."""
    path = write(
        SERVOS.replace("value: -20", "value: 20") + "    enabled_at_start: true\n", "b.yaml"
    )
    code = "import contextlib, sys; from eso_consensus.ros import entry; "
    code += "from eso_consensus.ros.runtime import claim; "
    code += "claim.claim = lambda *_: contextlib.nullcontext(); sys.exit(entry.main())"
    twin = lab.start(sys.executable, "-c", prelude + code, role, path, "left")
    assert twin.finish() == 2 and "running already, on another host" in twin.text


SLOW_TO_LEARN_WHO_IS_OLDER = """
from eso_consensus.ros.nodes.seniority import Seniority
is_sure = Seniority.is_sure
def is_never_sure(self, now, driving):
    is_sure(self, now, driving)
    self.displaced = now - self._born > 2
    return False
Seniority.is_sure = is_never_sure
"""


def test_a_second_agent_does_not_speak_to_the_first_ones_neighbours(lab, write, moving):
    servos, _ = moving
    time.sleep(1)
    gap = servos.angles["left"] - servos.angles["right"]
    run_a_twin(lab, write, "agent", SLOW_TO_LEARN_WHO_IS_OLDER)
    below(0.05, "change of their gap", servos.angles["left"] - servos.angles["right"] - gap)


def test_a_second_agent_that_the_host_cannot_tell_of_ends_before_it_sends(lab, write, moving):
    servos, _ = moving
    first = len(servos.commands["left"])
    for role in "guard", "agent":
        run_a_twin(lab, write, role)
    targets = [target for _, target in servos.commands["left"][first:]]
    assert targets == sorted(targets, reverse=True) and min(servos.speeds()) > 0.08


def test_one_message_stops_all_within_50_ms(moving):
    servos, _ = moving
    publisher = servos.probe.node.create_publisher(Empty, "/disarm", 1)
    until(lambda: publisher.get_subscription_count() == 2, "both agents")
    time.sleep(0.5)
    sent_at = time.monotonic()
    publisher.publish(Empty())
    below(1e-2, "speed", servos.speeds())
    for commands in servos.commands.values():
        stopped_at = next(at for at, target in commands if target == commands[-1][1])
        below(0.05, "seconds until the last change of the target", stopped_at - sent_at)


def test_an_edited_file_arms_nothing(lab, write):
    servos = Servos(lab.probe())
    lab.cli("run", write(SERVOS), f"--out={lab.out}", "--set=defaults.acceleration_limit=0.9")
    servos.probe.await_state("left", "disarmed")
    path = write(SERVOS.replace("speed_limit: 0.1", "speed_limit: 0.02"))
    for command in "enable", "status":
        told = lab.cli(command, path)
        assert told.finish() == 1
        assert "speed_limit is 0.1 in the run, and 0.02 in the file" in told.text
        assert "acceleration_limit" not in told.text
    assert servos.angles == {"left": 1.2, "right": 1.0}
    assert lab.cli("enable", lab.out / "scenario.yaml", "--wait=10").finish() == 0
    servos.await_motion()


def test_control_outlives_a_stopped_terminal_a_closed_one_and_the_monitor(lab, write):
    servos = Servos(lab.probe())
    master, terminal = pty.openpty()
    command = [sys.executable, "-m", "eso_consensus", "run", write(SERVOS), f"--out={lab.out}"]
    run = lab.start(*command, terminal=terminal)
    servos.engage("left")
    termios.tcflow(terminal, termios.TCOOFF)  # Ctrl-S
    servos.engage("right")  # which it logs
    time.sleep(2)
    assert min(servos.speeds()) > 0.08

    os.close(master)
    os.close(terminal)
    run.popen.send_signal(signal.SIGHUP)
    run.node("monitor", "monitor").kill()
    time.sleep(2)
    assert min(servos.speeds()) > 0.08 and run.popen.poll() is None
    assert ",monitor,died," in (lab.out / "events.csv").read_text()
    run.popen.terminate()
    assert run.finish() == 1
    below(1e-3, "speed", servos.speeds(0.5))


def test_a_cut_link_and_an_unheard_robot_are_not_ready(lab, write):
    servos = Servos(lab.probe(), left=1.2, right=1.0, third=0.8)
    probe = servos.probe
    small = write(SERVOS)
    large = write(SERVOS.replace("[[left, right]]", "[[left, right], [right, third]]"), "l.yaml")
    run = lab.run(small)
    servos.engage("left", "right")
    assert lab.cli("status", small).finish() == 0

    joiner = lab.run(large, only="third", out=lab.folder / "third")
    until(lambda: "not heard by right" in probe.status("/third/agent")["problem"], "its warning")
    for path, told in (small, "third: it is not in this file"), (large, "neighbours.third"):
        status = lab.cli("status", path)
        assert status.finish() == 1 and told in status.text
    joiner.ctrl_c()
    joiner.finish()

    # The right agent comes back with its symbols going nowhere.
    run.node("agent", "right").kill()
    run.await_text("To rejoin")
    lab.node("agent", small, "right", "--ros-args", "-r", "symbol:=nowhere")
    servos.engage("right")
    until(lambda: "link from right is cut" in probe.status("/left/agent")["problem"], "a warning")
    status = lab.cli("status", small)
    assert status.finish() == 1 and "Not ready: left" in status.text
    assert "left,link lost,from right" in (lab.out / "events.csv").read_text()


def test_a_goal_in_another_frame_is_refused_and_one_from_rviz_keeps_the_height(lab, write):
    flight = """
        channels: [x, y, z]
        graph: {edges: [[a, b]]}
        reference: {value: [0, 0, 1.5], pinned: [a, b]}
        defaults: {rate: 20, speed_limit: 1, hardware: {interface: multirotor, guard_timeout: 0.5}}
        agents:
          a: {hardware: {stand_in: {initial_state: [0, 0, 1.5, 0]}}}
          b: {offset: [0, 2, 0], hardware: {stand_in: {initial_state: [0, 2, 1.5, 0]}}}
    """
    probe = lab.probe()
    poses = probe.record(Odometry, "/a/odom")
    goals = probe.node.create_publisher(PoseStamped, "/goal_pose", 10)
    lab.run(path := write(flight), stand_ins=True)
    assert lab.cli("enable", path, "--wait=30").finish() == 0
    until(lambda: goals.get_subscription_count() == 3, "both agents and the monitor")

    goal = PoseStamped()
    goal.pose.position.x = 1.0
    goal.header.frame_id = "odom"
    goals.publish(goal)
    until(lambda: "'odom' was refused" in probe.status("/a/agent")["problem"], "the reason")
    time.sleep(1)
    below(0.02, "motion", [pose.pose.pose.position.x for pose in poses])

    goal.header.frame_id = "map"
    goals.publish(goal)
    until(lambda: poses[-1].pose.pose.position.x > 0.95, "its arrival")
    below(0.05, "change of height", [pose.pose.pose.position.z - 1.5 for pose in poses])
    events = (lab.out / "events.csv").read_text()
    assert ",goal refused," in events and ",goal,1 0 1.5" in events


def test_speed_limit_is_a_parameter_and_any_other_key_is_refused(lab, write):
    servos = Servos(lab.probe(), left=1.2)
    path = write(SERVOS)
    for rule in "speed_limit:=0.2", "hardware.position_limits:=[0.0,2.0]", "clearance:=1.0":
        agent = lab.node("agent", path, "left", "--ros-args", "-p", rule)
        assert agent.finish() == 2 and f"the parameter {rule.split(':')[0]}" in agent.text
    lab.node("guard", path, "left")
    lab.node("agent", path, "left", "--ros-args", "-p", "speed_limit:=0.05", "-p", "rate:=50.0")
    servos.engage()
    time.sleep(1)
    assert servos.speeds(2) == pytest.approx([0.05], rel=0.2)

    for value, accepted, speed in (0.1, True, 0.1), (0.3, False, 0.1), (0.02, True, 0.02):
        request = SetParameters.Request(
            parameters=[Parameter("speed_limit", value=value).to_parameter_msg()]
        )
        reply = servos.probe.call(SetParameters, "/left/agent/set_parameters", request)
        assert reply.results[0].successful == accepted
        time.sleep(0.5)
        assert servos.speeds(2) == pytest.approx([speed], rel=0.2)


@pytest.mark.skipif(not HAS_LAUNCH, reason=NO_LAUNCH)
def test_a_launch_files_speed_limit_takes_effect_and_the_monitor_may_die(lab, write):
    servos = Servos(lab.probe())
    launch = f"""
        <launch>
          <set_parameter name="speed_limit" value="0.05"/>
          <include file="$(find-pkg-share eso_consensus)/launch/consensus.launch.py">
            <arg name="scenario" value="{write(SERVOS)}"/>
            <arg name="out" value="{lab.out}"/>
          </include>
        </launch>
    """
    run = lab.start("ros2", "launch", write(launch, "parent.launch.xml"))
    servos.engage()
    run.node("monitor", "monitor").kill()
    time.sleep(2)
    assert servos.speeds(2) == pytest.approx([0.05, 0.05], rel=0.2)


def test_a_kill_of_every_process_leaves_a_record_with_its_faults(lab, moving):
    servos, run = moving
    probe = servos.probe
    for number in 1, 2:
        servos.silent.add("left")
        probe.await_state("left", "fault")
        servos.silent.clear()
        until((lab.out / f"fault-left-{number}.csv").exists, "its last seconds")
        time.sleep(0.5)
        probe.enable("left")
        probe.await_state("left", "engaged")
    run.node("agent", "left").kill()
    run.await_text("To rejoin")
    time.sleep(1)
    last_angle = servos.angles["right"]
    for process in [psutil.Process(run.popen.pid), *run.children()]:
        process.kill()

    report = lab.cli("report", lab.out)
    assert report.finish() == 1 and "the run was cut off" in report.text
    told = summary(lab.out)
    assert [(f["agent"], f["kind"]) for f in told["fault_history"]] == [
        *[("left", "stale")] * 2,
        ("left", "died"),
    ]
    assert told["faults"]["left"]["kind"] == "died"
    recorded = float((lab.out / "outputs.csv").read_text().splitlines()[-1].split(",")[2])
    below(1.0, "seconds that are missing", (recorded - last_angle) / 0.1)
    header, *samples = (lab.out / "fault-left-1.csv").read_text().splitlines()
    kinds = {name.partition(":")[0] for name in header.split(",")}
    assert kinds >= {"time", "reading", "estimate", "unknown", "setpoint", "command", "neighbour"}
    assert float(samples[-1].split(",")[1]) < 1.2 and len(samples) > 50
    assert all(
        (lab.out / name).stat().st_size > 10_000 for name in ("report.png", "fault-left-2.png")
    )


def test_a_job_that_has_arrived_is_a_consensus_and_a_second_run_keeps_out_of_its_folder(lab, write):
    servos = Servos(lab.probe())
    path = write(SERVOS.replace("value: -20", "value: 0.9"))
    run = lab.run(path)
    run.reach(8)  # in which they stand apart
    rival = lab.cli("simulate", "five_pendulums", f"--out={lab.out}", "--overwrite")
    assert rival.finish() == 2 and "another run writes to" in rival.text
    servos.engage()
    until(lambda: max(servos.angles.values()) < 0.93, "their arrival")
    time.sleep(1.5)
    run.ctrl_c()
    assert run.finish() == 0 and summary(lab.out)["agreed_value"] == pytest.approx(0.9, abs=0.03)


def test_a_full_disk_is_told_at_once_and_stops_no_robot(lab, write):
    servos = Servos(lab.probe())
    run = lab.run(write(SERVOS))
    servos.engage()
    # The monitor may write no further, as on a full disk.
    run.node("monitor", "monitor").rlimit(psutil.RLIMIT_FSIZE, (100, psutil.RLIM_INFINITY))
    until(lambda: "cannot be written" in run.text, "the message", 2)
    time.sleep(1)
    assert min(servos.speeds()) > 0.08


@pytest.mark.alone
def test_a_disable_that_is_held_up_for_longer_than_its_lease_still_gets_its_answers(lab, moving):
    servos, _ = moving
    disable = lab.cli("disable")
    until(lambda: servos.probe.node.count_publishers("/disarm"), "the command's start")
    disable.popen.send_signal(signal.SIGSTOP)
    time.sleep(0.5)
    disable.popen.send_signal(signal.SIGCONT)
    assert disable.finish() == 0 and "Disarmed left, right." in disable.text
    below(1e-3, "speed", servos.speeds(0.5))
