"""What can be checked without Gazebo: the worlds' files, and the judge."""

import json
import math
import posixpath
from xml.etree import ElementTree

import pytest

from eso_consensus import load_scenario
from eso_consensus.robots.aids import Fix
from eso_consensus.robots.kinds import messages_of
from eso_consensus.scenario.channels import split
from gazebo_tools.bridge_file import GazeboError, read_routes
from gazebo_tools.simulation import WORLDS, shipped_worlds
from gazebo_tools.truth import Truth, newest_time


@pytest.mark.parametrize("world", shipped_worlds())
def test_a_bridge_file_carries_the_clock_and_just_the_scenarios_topics(world):
    scenario = load_scenario(f"gazebo/{world}")
    wanted = {("/clock", "Clock", True)}
    for name in scenario.agents:
        messages = messages_of(scenario, name)
        wanted.add((f"/{name}/{messages.state_topic}", messages.state_type, True))
        for aid in messages.aids:
            kind = "PoseStamped" if aid.kind is Fix else "LaserScan"
            wanted.add((f"/{name}/{aid.name}", kind, True))
        for channel in split(scenario, name):
            wanted.add((f"/{name}/{channel.hardware.command_topic}", messages.command_type, False))
    routes = read_routes(WORLDS / f"{world}.bridge.yaml")
    assert {(r.ros_topic, posixpath.basename(r.ros_type), r.to_ros) for r in routes} == wanted


@pytest.mark.parametrize("world", ["bases", "room"])
def test_each_base_stands_at_its_origin(world):
    agents = load_scenario(f"gazebo/{world}").agents
    poses = {
        include.findtext("name"): [float(word) for word in include.findtext("pose").split()]
        for include in ElementTree.parse(WORLDS / f"{world}.sdf").iterfind("world/include[name]")
    }
    origins = {name: agent.hardware.origin for name, agent in agents.items()}
    assert {name: (x, y, yaw) for name, (x, y, *_, yaw) in poses.items()} == origins


def test_the_judge_knows_the_box_that_stands_in_the_room():
    box = ElementTree.parse(WORLDS / "room.sdf").find("world/model[@name='box']")
    x, y, *_ = map(float, box.findtext("pose").split())
    width, depth, _ = map(float, box.findtext("link/collision/geometry/box/size").split())
    (obstacle,) = load_scenario("gazebo/room").obstacles
    assert obstacle.box == (x, y, width, depth)


def test_a_base_that_drives_through_the_box_has_a_negative_gap(write):
    scenario = load_scenario("gazebo/room")
    lines = [
        json.dumps({"time": time, "model": name, "pose": [x, y, 0, 0, 0, 1]})
        for time, x in [(0, -1.8), (2, 0.2)]
        for y, name in enumerate(scenario.agents)
    ]
    truth = Truth(write("\n".join([*lines, ""]), "truth.jsonl"), scenario)
    assert truth.least_gap == pytest.approx(-0.2 - 0.125)


@pytest.mark.parametrize(
    "text, words",
    [
        ("topic_name: /a", "Write a list"),
        ("- [", "cannot read"),
        ("- {direction: GZ_TO_ROS}", "entry 1 names no topic"),
        ("- {topic_name: /imu, ros_type_name: sensor_msgs/msg/Imu}", "Use ros_gz_bridge"),
    ],
)
def test_a_bridge_file_that_the_relay_cannot_serve_is_refused(write, text, words):
    with pytest.raises(GazeboError, match=words):
        read_routes(write(text, "bridge.yaml"))


def test_the_truth_is_that_of_the_lookahead_points_since_the_last_reset(write):
    """All face along y, with their outputs on the pentagon, and then elm backs away."""
    scenario = load_scenario("gazebo/bases")
    lines = []
    for time, slip in (7, 9), (0, 0), (1, 0), (2, 0.3):
        for name in scenario.agents:
            x, y = (channel.offset for channel in split(scenario, name))
            pose = [x, y - 0.1 - slip * (name == "elm"), 0, 0, math.sqrt(0.5), math.sqrt(0.5)]
            lines.append(json.dumps({"time": time, "model": name, "pose": pose}))
    record = write("\n".join([*lines, '{"time": 3, "mod']), "truth.jsonl")
    truth = Truth(record, scenario)
    assert newest_time(record) == 2
    assert truth.spreads[0] == pytest.approx(0, abs=1e-9)
    assert (truth.final_spread, truth.top_speed) == pytest.approx((0.3, 0.3))
    assert truth.least_distance == pytest.approx(0.894, abs=0.01)


def test_a_robot_that_gazebo_does_not_know_is_named(write):
    with pytest.raises(GazeboError, match="nothing of p1"):
        Truth(write("", "truth.jsonl"), load_scenario("gazebo/pendulums"))
