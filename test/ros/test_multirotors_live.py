"""Multirotors over ROS 2."""

import math
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from helpers import below
from live import until
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from scipy.spatial.transform import Rotation

from eso_consensus import load_scenario
from eso_consensus.robots.kinds import messages_of

PAIR = """
channels: [x, y, z]
graph: {edges: [[a, b]]}
reference: {value: [0, 0, 1.5], pinned: [a], weight: 3}
clearance: 0.4
defaults:
  rate: 20
  speed_limit: 0.5
  hardware: {interface: multirotor, guard_timeout: 0.3, stand_in: {disturbance: {bias: 0.05}}}
agents:
  a: {hardware: {stand_in: {initial_state: [0.5, 0.3, 1, 2]}}}
  b: {offset: [0, 1.5, 0], hardware: {stand_in: {initial_state: [-0.5, 2, 1, -1]}}}
"""
MAVROS = [
    "defaults.hardware.state_topic=mavros/local_position/pose",
    "defaults.hardware.state_type=PoseStamped",
    "defaults.hardware.command_topic=mavros/setpoint_velocity/cmd_vel",
    "defaults.hardware.command_type=TwistStamped",
    "defaults.hardware.hover_at_start=true",
]
LONGEST_SILENCE = 0.5  # seconds, after which a Crazyflie gives up its velocity


def distance(poses, place):
    position = poses[-1].pose.pose.position
    return math.dist([position.x, position.y, position.z], place)


def await_hovers(commands):
    count = len(commands)
    until(lambda: len(commands) > count + 100, "a hundred more commands")
    assert commands[-50:] == [Twist()] * 50


@pytest.mark.alone
def test_stand_ins_form_up_and_the_hover_outlives_an_agent_and_its_restart(lab, write):
    path = write(PAIR)
    probe = lab.probe()
    commands = probe.record(Twist, "/a/cmd_vel")
    poses = probe.record(Odometry, "/b/odom")
    times = []
    probe.node.create_subscription(Twist, "/a/cmd_vel", lambda _: times.append(time.monotonic()), 9)
    run = lab.run(path, stand_ins=True)
    run.reach(2)
    assert not commands

    assert lab.cli("enable", path).finish() == 0
    until(lambda: distance(poses, [0, 1.5, 1.5]) < 0.05, "b to reach its place")
    assert commands[-1] != Twist()
    first = len(times)
    run.node("agent", "a").kill()
    await_hovers(commands)

    lab.node("agent", path, "a")
    probe.await_state("a", "disarmed")
    lab.probe().record(Twist, "/a/cmd_vel")  # a newcomer that does not answer questions
    await_hovers(commands)
    probe.enable("a")
    until(lambda: commands[-1] != Twist(), "a to fly again")
    probe.enable("a", False)
    probe.add_node("mute", "/", served=False).create_subscription(Twist, "/a/cmd_vel", id, 1)
    await_hovers(commands)
    below(LONGEST_SILENCE, "longest silence", np.diff(times[first - 1 :]))


def test_a_driver_with_the_names_of_mavros_is_asked_for_its_frame(lab, write):
    probe = lab.probe()
    driver = probe.add_node("setpoint_velocity", "/a/mavros")
    driver.declare_parameter("mav_frame", "LOCAL_NED")
    commands = []
    driver.create_subscription(TwistStamped, "~/cmd_vel", commands.append, qos_profile_sensor_data)
    poses = driver.create_publisher(PoseStamped, "local_position/pose", qos_profile_sensor_data)
    pose = PoseStamped()

    def publish_pose():
        pose.header.stamp = driver.get_clock().now().to_msg()
        poses.publish(pose)

    driver.create_timer(0.05, publish_pose)
    path = write(PAIR)
    sets = [f"--set={override}" for override in MAVROS]

    wrong = lab.cli("run", path, "--only=a", f"--out={lab.out}", *sets)
    until(lambda: "command_frame: world" in probe.status("/a/agent")["problem"], "the mismatch")
    wrong.end()
    assert not commands

    sets.append("--set=defaults.hardware.command_frame=world")
    lab.cli("run", path, "--only=a", f"--out={lab.out}", "--overwrite", *sets)
    until(lambda: commands, "the hover")
    assert commands[0].twist.linear == Vector3()
    probe.enable("a")
    until(lambda: commands[-1].twist.linear.z > 0, "a climb")


def test_the_yaw_of_a_tilted_pose_is_that_of_its_nose(write):
    messages = messages_of(load_scenario(write(PAIR)), "a")
    state = Odometry()
    q = state.pose.pose.orientation
    q.x, q.y, q.z, q.w = Rotation.from_euler("ZYX", [2.5, 0.4, -0.3]).as_quat().tolist()
    assert messages.reading(state)[3] == pytest.approx(2.5)
    q.x = q.y = q.z = q.w = 0.0
    assert math.isnan(messages.reading(state)[3])
