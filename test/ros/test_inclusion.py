"""What a parent launch hands down to us, and what we leave alone."""

import shlex

import pytest
from helpers import DATA, summary, table
from live import HAS_LAUNCH, NO_LAUNCH, until
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

needs_launch = pytest.mark.skipif(not HAS_LAUNCH, reason=NO_LAUNCH)
PAIR = DATA / "parents" / "pair.yaml"
OURS = '<include file="$(find-pkg-share eso_consensus)/launch/consensus.launch.py">'
MOTORS = "graph: {edges: [[a, b]]}\ndefaults: {command_limit: 4, hardware: {}}"


def parent(lab, write, body, *arguments):
    path = write(f"<launch>{body}</launch>", "parent.launch.xml")
    return lab.start("ros2", "launch", path, f"out:={lab.out}", *arguments)


@needs_launch
def test_a_wrapper_passes_the_command_lines_arguments_on(lab, write):
    sets = f"scenario:={PAIR}", "duration:=1", "speed:=0", "processes:=1"
    run = parent(lab, write, f"{OURS}</include>", *sets)
    assert run.finish() == 1 and summary(lab.out)["duration"] == 1 and "pack" in run.text


@needs_launch
def test_bad_input_fails_a_launch_only_once_the_parents_work_is_done(lab, write):
    body = f'{OURS}</include><executable cmd="sh -c \'sleep 1; echo done\'" output="screen"/>'
    run = parent(lab, write, body, "processes:=many")
    assert run.finish() == 1 and "processes:=many is not a count" in run.text
    assert "] done" in run.text


@needs_launch
def test_a_restart_comes_back_in_the_pushed_namespace_with_the_remappings(lab, write):
    body = '<push_ros_namespace namespace="robot1"/><set_remap from="command" to="torque"/>'
    sets = f"scenario:={PAIR}", "timing:=real_time", "duration:=600", "namespace:=arm"
    run, probe = parent(lab, write, f"{body}{OURS}</include>", *sets), lab.probe()
    run.reach(1)
    until(lambda: probe.node.count_publishers("/robot1/arm/a/torque"), "the first agent")
    run.node("agent", "a").kill()
    run.await_text("To rejoin: ")
    restart = shlex.split(run.text.split("To rejoin: ")[1].splitlines()[0])
    assert "--namespace=robot1/arm" in restart

    def publishers():
        found = probe.node.get_publishers_info_by_topic("/robot1/arm/a/torque")
        return {bytes(info.endpoint_gid) for info in found}

    killed = publishers()  # discovery may or may not have forgotten it by now
    lab.node(*restart[1:])
    until(lambda: publishers() - killed, "the new agent")
    assert probe.listeners("/robot1/arm/a/torque") == {"/robot1/arm/a/plant", "/robot1/arm/monitor"}


def test_the_monitor_follows_the_agents_remappings_and_sim_time(lab, write):
    rules = "--ros-args", "-r", "joint_states:=/arm/states", "-p", "use_sim_time:=true"
    path, probe = write(MOTORS + "\nduration: 5"), lab.probe()
    monitor = lab.node("monitor", path, "monitor", f"--out={lab.out}", *rules)
    states = probe.node.create_publisher(JointState, "/arm/states", 10)
    clock, ticks = probe.node.create_publisher(Clock, "/clock", 10), Clock()
    until(lambda: states.get_subscription_count() and clock.get_subscription_count(), "the monitor")

    def tick():
        ticks.clock.sec += 1
        clock.publish(ticks)
        states.publish(JointState(name=["a", "b"], position=[0.5, 0.5]))
        return monitor.popen.poll() is not None

    until(tick, "the end")
    assert monitor.finish() == 1 and "no hardware agent engaged" in monitor.text
    assert (table(lab.out / "outputs.csv") == 0.5).all()


def test_a_run_leaves_another_simulators_clock_alone(lab):
    probe = lab.probe()
    probe.node.create_publisher(Clock, "/clock", 1)
    shared, own = probe.record(Clock, "/clock"), probe.record(Clock, "/monitor/clock")
    run = lab.run(PAIR, duration=500)
    until(lambda: own and own[-1].clock.sec >= 1, "the run's own clock")
    run.await_text("/clock is in use")
    assert not shared


def test_a_clock_that_is_discovered_late_is_left_alone_too(lab):
    from eso_consensus.ros.nodes.clock import RunClock

    probe = lab.probe()
    shared, ours = probe.record(Clock, "/clock"), RunClock(probe.node)
    ours.tell(1)
    theirs, tick = probe.node.create_publisher(Clock, "/clock", 1), Clock()
    tick.clock.sec = 99
    until(lambda: theirs.publish(tick) or tick in shared, "the other clock")
    assert {message.clock.sec for message in shared} == {99}


@pytest.mark.parametrize(
    "environment, only, confined",
    [({}, "", True), ({}, "a", False), ({"ROS_STATIC_PEERS": "elsewhere"}, "", False)]
    + [({"ROS_DISTRO": "humble"}, "", False), ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, "", False)],
)
def test_a_whole_simulated_group_is_confined_under_subnet(monkeypatch, environment, only, confined):
    """No node starts here, so nothing is sent."""
    from eso_consensus import load_scenario
    from eso_consensus.ros.launch import plan
    from eso_consensus.ros.runtime.transport import RANGE, stays_on_this_host

    plain = {RANGE: "SUBNET", "ROS_DISTRO": "jazzy", "ROS_LOCALHOST_ONLY": "0"}
    for pair in (plain | {"ROS_STATIC_PEERS": ""} | environment).items():
        monkeypatch.setenv(*pair)
    for pair in plan.environment(load_scenario(PAIR), plan.Run(only)).items():
        monkeypatch.setenv(*pair)
    assert stays_on_this_host() == confined
