"""Real processes that stop together and move together, judged by their servos' true angles."""

import json
import signal
import time

import pytest
from builtin_interfaces.msg import Duration
from helpers import below, summary
from live import until
from servos import SERVOS, Servos
from std_msgs.msg import Bool, Float64
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

ON_PATHS = SERVOS.replace("reference: {value: -20, pinned: [left, right]}", "agree_on: progress")
ON_PATHS = ON_PATHS.replace("speed_limit: 0.1", "speed_limit: 0.3")


def test_a_guard_tells_of_its_agents_death_and_the_other_holds_until_it_is_armed(lab, write):
    path = write(SERVOS)
    servos = Servos(lab.probe())
    run = lab.run(path)
    servos.engage()
    servos.await_motion()
    killed_at = time.monotonic()
    run.node("agent", "right").send_signal(signal.SIGKILL)
    until(lambda: servos.probe.status("/left/agent").get("holding") == "right", "the hold")
    assert time.monotonic() - killed_at < 3  # silence alone takes 3.5 s
    time.sleep(0.5)
    below(0.01, "speeds", servos.speeds())
    status = lab.cli("status", path, "--only=left", "--json")
    assert status.finish() == 1
    assert json.loads(status.text)["agents"]["left"]["holding"] == ["right"]
    assert lab.cli("enable", path, "--forget=right").finish() == 0
    until(lambda: servos.speeds(0.5)[0] > 0.05, "left to go on alone")


def test_move_leads_them_stops_them_on_ctrl_c_and_goes_on_from_there(lab, write):
    path = write(ON_PATHS)
    file = write("time,left,right\n0,1,1\n5,0,2\n", "path.csv")
    servos = Servos(lab.probe())
    run = lab.run(path)
    servos.probe.await_state("left", "disarmed")
    unarmed = lab.cli("move", path, file)
    assert unarmed.finish() == 1 and "not armed" in unarmed.text
    servos.engage()

    move = lab.cli("move", path, file)
    until(lambda: servos.angles["left"] < 0.8, "the path to begin")
    move.ctrl_c()
    assert move.finish() == 1 and "The way to the path's start takes" in move.text
    time.sleep(0.5)
    below(0.01, "speeds", servos.speeds(0.5))
    assert servos.angles["left"] > 0.2
    below(0.05, "distance from the path", sum(servos.angles.values()) - 2)

    move = lab.cli("move", path, file)
    assert move.finish() == 0 and "Going on from" in move.text
    below(0.03, "distance from the end", [servos.angles["left"], servos.angles["right"] - 2])
    assert lab.cli("move", path, "--to", "-0.2,1.8").finish() == 0
    below(0.03, "distance from the pose", servos.angles["left"] + 0.2)
    time.sleep(0.5)
    run.ctrl_c()
    assert run.finish() == 0 and "Arrived at" in run.text
    assert summary(lab.out)["paths"].keys() == {"left", "right"}


def test_a_program_gives_a_trajectory_and_a_pace_and_hears_of_the_arrival(lab, write):
    servos = Servos(lab.probe())
    node = servos.probe.node
    paths = node.create_publisher(JointTrajectory, "/path", 1)
    paces = node.create_publisher(Float64, "/pace", 1)
    arrivals = servos.probe.record(Bool, "/left/arrived")
    progress = servos.probe.record(Float64, "/right/progress")
    lab.run(write(ON_PATHS))
    servos.engage()
    until(lambda: paths.get_subscription_count() == paces.get_subscription_count() == 2, "both")

    def give(names, *rows):
        points = [
            JointTrajectoryPoint(positions=row, time_from_start=Duration(sec=6 * index))
            for index, row in enumerate(rows)
        ]
        paths.publish(JointTrajectory(joint_names=names, points=points))

    give(["left"], [1.2], [0.2])
    until(lambda: "no column right" in servos.probe.status("/left/agent")["problem"], "a refusal")
    give(["right", "left"], [1.0, 1.2], [0.0, 0.2])
    until(lambda: progress and progress[-1].data > 1, "the path to begin")
    paces.publish(Float64(data=0.0))
    time.sleep(1)
    below(0.01, "speeds in a pause", servos.speeds(0.5))
    paces.publish(Float64(data=1.0))
    until(lambda: arrivals and arrivals[-1].data, "the arrival")
    assert list(servos.angles.values()) == pytest.approx([0.2, 0.0], abs=0.03)
