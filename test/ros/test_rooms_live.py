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
