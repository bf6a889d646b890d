"""Scans, poses and a heading over ROS 2."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from helpers import below, summary, table
from live import until
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String

PAIR = """
channels: [x, y, heading]
graph: {edges: [[a, b]]}
reference: {value: [0, 0, 0], pinned: [a, b], weight: 2}
protocol: {gain: 2}
obstacles: [{circle: [0.9, 0.55, 0.1]}]
defaults:
  rate: 20
  speed_limit: 0.4
  hardware:
    interface: differential
    turn_acceleration_limit: 4
    radius: 0.11
    scan_topic: scan
    pose_topic: pose
    stand_in: {drift: 0.03}
agents:
  a: {offset: [0, 0.5, 0], hardware: {origin: [0, 0.5, 0]}}
  b: {offset: [0, -0.5, 0], hardware: {origin: [0, -0.5, 0]}}
"""
URDF = """<robot name="a"><link name="base"/><link name="lidar"/><joint name="mount" type="fixed">
<parent link="base"/><child link="lidar"/><origin rpy="0 0 1.5708"/></joint></robot>"""


@pytest.mark.alone
def test_two_bases_pass_a_post_and_face_a_clicked_goal(lab, write):
    path, probe = write(PAIR), lab.probe()
    truths = [probe.record(PoseWithCovarianceStamped, f"/{name}/pose") for name in "ab"]
    run = lab.cli("run", path, "--stand-ins", f"--out={lab.out}")
    assert lab.cli("enable", path, "--wait=40").finish() == 0
    goal, goals = PoseStamped(), probe.node.create_publisher(PoseStamped, "/goal_pose", 1)
    goal.pose.position.x = 2.0
    goal.pose.orientation.z, goal.pose.orientation.w = math.sin(0.25), math.cos(0.25)
    until(lambda: goals.get_subscription_count() == 3, "both agents and the monitor")
    places = 2 + np.array([0.5j, -0.5j]) * np.exp(0.5j)

    def arrived():
        goals.publish(goal)
        poses = [truth[-1].pose.pose for truth in truths]
        misses = [complex(pose.position.x, pose.position.y) for pose in poses] - places
        yaws = np.array([2 * math.atan2(pose.orientation.z, pose.orientation.w) for pose in poses])
        return np.abs(misses).max() < 0.03 and np.abs(yaws - 0.5).max() < 0.03

    until(arrived, "the turned shape", 90)
    run.ctrl_c()
    run.finish()
    last = table(lab.out / "outputs.csv")[-1].reshape(2, 3)
    below(0.06, "the monitor's distance from the places", last[:, :2] @ [1, 1j] - places)
    assert summary(lab.out)["least_gap"] > 0 and not summary(lab.out)["faults"]


def test_a_kept_pose_starts_it_and_it_drives_only_while_scans_come(lab, write):
    """The localiser is latched, as AMCL is, and the lidar is best-effort, as most are."""
    path, probe = write(PAIR.replace("value: [0, 0, 0]", "value: [9, 0, 0]")), lab.probe()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    pose = PoseStamped()
    pose.header.stamp.sec, pose.pose.position.x, pose.pose.position.y = 1, 3.0, 0.5
    probe.node.create_publisher(PoseStamped, "/a/pose", latched).publish(pose)
    odometry = probe.node.create_publisher(Odometry, "/a/odom", 10)
    commands, state, lidars = probe.record(Twist, "/a/cmd_vel"), Odometry(), []
    scan = LaserScan(angle_min=-3.14, angle_increment=0.1, range_max=4.0, ranges=[math.inf] * 63)

    def speed():
        return commands[-1].linear.x if commands else 0.0

    def step():
        time.sleep(0.05)
        state.header.stamp = scan.header.stamp = probe.node.get_clock().now().to_msg()
        state.pose.pose.position.x += 0.05 * 0.8 * speed()
        odometry.publish(state)
        for lidar in lidars:
            lidar.publish(scan)

    probe.repeat(step)
    lab.node("guard", path, "a")
    lab.node("agent", path, "a")
    until(lambda: "nobody publishes /a/scan" in probe.status("/a/agent")["problem"], "the warning")
    probe.enable("a")
    probe.await_state("a", "engaged")
    assert probe.status("/a/agent")["frame"].startswith("3.000000 0.500000") and not speed()
    lidars.append(probe.node.create_publisher(LaserScan, "/a/scan", qos_profile_sensor_data))
    until(lambda: speed() > 0.2, "motion")
    lidars.clear()
    until(lambda: speed() == 0, "the stop", 3)
    until(lambda: "no fresh scan" in probe.status("/a/agent")["problem"], "the next warning")
    assert probe.status("/a/agent")["state"] == "engaged"


@pytest.mark.parametrize("written", [False, True])
def test_a_lidars_mounting_is_read_and_a_pose_in_another_frame_is_refused(lab, write, written):
    """The lidar is turned by a right angle, as a TurtleBot 4's is, and a wall stands ahead."""
    text = PAIR.replace("value: [0, 0, 0]", "value: [9, 0, 0]")
    path = write(text.replace("radius:", "scan_pose: [0, 0, 0]\n    radius:") if written else text)
    probe = lab.probe()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.node.create_publisher(String, "/a/robot_description", latched).publish(String(data=URDF))
    poses = probe.node.create_publisher(PoseStamped, "/a/pose", 1)
    odometry = probe.node.create_publisher(Odometry, "/a/odom", 10)
    lidar = probe.node.create_publisher(LaserScan, "/a/scan", qos_profile_sensor_data)
    commands, state, pose = probe.record(Twist, "/a/cmd_vel"), Odometry(), PoseStamped()
    ranges = [0.14 if abs(0.1 * ray - 1.57) < 1.2 else math.inf for ray in range(63)]
    scan = LaserScan(angle_min=-3.14, angle_increment=0.1, range_max=4.0, ranges=ranges)
    scan.header.frame_id, state.child_frame_id, pose.header.frame_id = "lidar", "base", "odom"
    pose.pose.position.y = 0.5

    def step():
        time.sleep(0.05)
        state.header.stamp = scan.header.stamp = probe.node.get_clock().now().to_msg()
        for publisher, message in (odometry, state), (lidar, scan), (poses, pose):
            publisher.publish(message)

    probe.repeat(step)
    lab.node("guard", path, "a")
    lab.node("agent", path, "a")
    until(lambda: "frame 'odom' was refused" in probe.status("/a/agent")["problem"], "the refusal")
    pose.header.frame_id = "map"
    wanted = "mismatch" if written else "passed"
    until(lambda: probe.status("/a/agent").get("check lidar", "").startswith(wanted), wanted)
    if written:
        assert not commands
        return
    probe.enable("a")
    until(lambda: len(commands) > 15, "commands")
    assert max(command.linear.x for command in commands) < 0.01
