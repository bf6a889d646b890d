"""What `init` writes for the robots that it has seen."""

import math
from dataclasses import replace
from types import SimpleNamespace as Message

import numpy as np
import pytest
from descriptions import SIX_JOINTS, description

from eso_consensus import load_scenario, simulate
from eso_consensus.cli.main import main
from eso_consensus.cli.scenario_text import scenario_text
from eso_consensus.drivers.inspection import Activity, Subscriber
from eso_consensus.drivers.recognition.group import recognise
from eso_consensus.drivers.recognition.scene import Scene, Stream, measured_sensor
from eso_consensus.scenario.channels import split

ARRAY, TRAJECTORY = "std_msgs/Float64MultiArray", "trajectory_msgs/JointTrajectory"


def stream(kind, rate, **fields):
    """Its stamps are zero, so that only the arrivals tell the rate."""
    return Stream(kind, [Message(**fields)] * 50, (np.arange(50) / rate).tolist())


def joint_states(joints=SIX_JOINTS, rate=123):
    names = sorted(joints)
    return stream("sensor_msgs/JointState", rate, name=names, position=[0.2] * len(names))


def odometry():
    return stream("nav_msgs/Odometry", 30, pose=Message(pose=Message(position=Message(x=0, y=0))))


def controller(node, interface="position", joints=SIX_JOINTS, state="active", kind=ARRAY):
    parameters = {"joints": joints, "interface_name": interface}
    return Subscriber(node, f"{node}/in", kind, parameters, Activity(frozenset([state])))


def arms(*controllers, joints=SIX_JOINTS):
    homes = {found.node.rpartition("/")[0] for found in controllers}
    streams = {f"{home}/joint_states": joint_states(joints) for home in homes}
    return Scene(controllers, streams, {f"{h}/robot_description": description() for h in homes})


@pytest.fixture
def written(write):
    def written(scene, namespace=""):
        text = scenario_text(*recognise(scene), namespace, scene.clock_runs)
        return text, load_scenario(write(text))

    return written


@pytest.mark.slow
def test_arms_get_their_active_controllers_and_their_descriptions_limits(written):
    text, scenario = written(
        arms(
            controller("/a/by_speed", "velocity"),
            controller("/a/asleep", state="inactive"),
            controller("/lab/b/follow", joints=SIX_JOINTS[::-1], kind=TRAJECTORY),
        )
    )
    a, b = (scenario.agents[name].hardware for name in ("a", "lab_b"))
    assert (a.interface, a.command_topic, a.state_topic) == (
        "velocity",
        "by_speed/in",
        "joint_states",
    )
    assert (b.interface, b.command_topic) == ("position", "/lab/b/follow/in")
    assert a.joints == b.joints == tuple(SIX_JOINTS) and scenario.agents["a"].rate == 125
    first, *_, last = (channel.hardware for channel in split(scenario, "a"))
    assert (first.position_limits, first.wrap) == ((-3, 3), 0)
    assert (last.position_limits[1], last.wrap) == (math.inf, pytest.approx(math.tau))
    assert "GUESS" not in text and "Left out /a/asleep/in: its controller is not active" in text
    assert simulate(scenario).converged


def test_what_would_pair_the_wrong_joints_is_left_out(written):
    mute = Subscriber("/d/driver", "/d/in", ARRAY, {})
    turned = controller("/c/ctl", joints=SIX_JOINTS[::-1])
    gripper = controller("/a/gripper", joints=["pan"])
    text, scenario = written(
        arms(controller("/a/ctl"), controller("/b/ctl"), turned, mute, gripper)
    )
    assert list(scenario.agents) == ["a", "b"] and text.count("# Left out") == 3


def test_names_from_the_graph_stay_text(written):
    joints = ["1e3", "no", "a: b # c", "x\nagents: {}", "${y}, [z]", "é🙂"]
    scene = arms(*(controller(f"/{n}/ctl", joints=joints) for n in ("null", "_1")), joints=joints)
    text, scenario = written(scene)
    assert {spec.hardware.joints for spec in scenario.agents.values()} == {tuple(joints)}
    assert "GUESS: no robot_description" in text and "null" in scenario.agents


@pytest.mark.parametrize("joints", [SIX_JOINTS, ["pan"]])
@pytest.mark.parametrize("interface", ["position", "effort"])
def test_one_robot_gets_a_simulated_partner_where_it_stands(written, interface, joints):
    text, scenario = written(arms(controller("/lab/ctl", interface, joints)), "lab")
    assert scenario.agents["ctl"].hardware.state_topic == "/lab/joint_states"
    assert split(scenario, "partner")[0].plant.initial_state == (0.2,)
    assert ("GUESS: measure it with identify" in text) == (interface == "effort")


def test_a_slow_copy_of_the_joint_states_and_another_robots_are_passed_over(written):
    streams = {
        "/a/joint_states": joint_states(),
        "/a/broadcaster/measured": joint_states(rate=1000),
    }
    other = joint_states(rate=5000)
    streams["/joint_states"] = Stream(other.type, other.messages * 3, other.arrivals * 3)
    slow = streams["/a/joint_states"]
    streams["/a/joint_states"] = Stream(slow.type, slow.messages[:6], slow.arrivals[:6])
    agent = written(Scene([controller("/a/ctl")], streams))[1].agents["a"]
    assert (agent.hardware.state_topic, agent.rate) == ("broadcaster/measured", 1000)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_bases_are_found_by_namespace_and_their_guesses_are_marked(written, count):
    homes = [f"/tb{number}" for number in range(count)]
    takers = [
        Subscriber(f"{home}/{node}", f"{home}/{topic}", "geometry_msgs/Twist", {})
        for home in homes
        for node, topic in [("smoother", "a_cmd_vel_nav"), ("base", "cmd_vel")]
    ]
    text, scenario = written(
        Scene(takers, {f"{h}/odom": odometry() for h in homes}, clock_runs=True)
    )
    bases = [spec.hardware for spec in scenario.agents.values() if spec.hardware]
    assert [(b.command_topic, b.state_topic) for b in bases] == [("cmd_vel", "odom")] * count
    guessed = {line.split(":")[0].strip() for line in text.splitlines() if "GUESS" in line}
    assert guessed >= {"origin", "offset", "interface", "use_sim_time"}


def test_robots_that_differ_follow_paths(written):
    seven = [*SIX_JOINTS, "wrist"]
    takers = [controller("/a/ctl"), controller("/b/ctl", joints=seven)]
    takers.append(Subscriber("/c/base", "/c/cmd_vel", "geometry_msgs/Twist", {}))
    streams = {"/a/joint_states": joint_states(), "/b/joint_states": joint_states(seven)}
    _, scenario = written(Scene(takers, streams | {"/c/odom": odometry()}))
    assert scenario.agree_on == "progress"
    assert [len(agent.channels) for agent in scenario.agents.values()] == [6, 7, 2]


def test_it_never_guesses_among_controllers_of_the_same_joints():
    """Humble's manager reports nothing, and its inactive controllers subscribe too."""
    both = [controller("/a/forward_effort", "effort"), controller("/a/forward_position")]
    drafts, left_out = recognise(arms(*(replace(c, activity=Activity()) for c in both)))
    assert (
        not drafts and ["not known which is active" in it.reason for it in left_out] == [True] * 2
    )


def test_scans_and_poses_of_bases_are_found(written):
    takers = [Subscriber(f"/{n}/base", f"/{n}/cmd_vel", "geometry_msgs/Twist", {}) for n in "ab"]
    aids = {"/a/scan": "sensor_msgs/LaserScan", "/scan": "sensor_msgs/LaserScan"}
    aids |= dict.fromkeys(["/a/amcl_pose", "/b/initialpose"], "geometry_msgs/PoseStamped")
    scene = Scene(takers, {f"/{n}/odom": odometry() for n in "ab"}, aids=aids)
    a, b = (agent.hardware for agent in written(scene)[1].agents.values())
    assert (a.scan_topic, a.pose_topic) == ("/a/scan", "/a/amcl_pose")
    assert (b.scan_topic, b.pose_topic) == (None, None)


def test_multirotors_are_found_by_mavros_or_in_the_air(written):
    def pose(z):
        return stream(
            "geometry_msgs/PoseStamped", 30, pose=Message(position=Message(x=0, y=0, z=z))
        )

    plugin = "/a/mavros/setpoint_velocity"
    takers = [
        Subscriber(
            plugin, f"{plugin}/cmd_vel", "geometry_msgs/TwistStamped", {"mav_frame": "LOCAL_NED"}
        ),
        Subscriber("/b/relay", "/b/cmd_vel", "geometry_msgs/Twist", {}),
    ]
    scene = Scene(takers, {"/a/mavros/local_position/pose": pose(0), "/b/pose": pose(1)})
    first, second = (agent.hardware for agent in written(scene)[1].agents.values())
    assert (first.interface, second.interface) == ("multirotor", "multirotor")
    assert (first.command_frame, second.state_topic) == ("world", "pose")


def test_a_sensors_counts_and_noise_are_told_from_each_other_and_from_motion():
    rng, count = np.random.default_rng(0), math.tau / 4096
    flicker = count * (700 + rng.integers(0, 2, 400))
    readings = np.c_[flicker, rng.normal(1, 0.002, 400), np.linspace(0, 1, 400), np.ones(400)]
    found = measured_sensor(readings)
    assert found["resolution"].value == pytest.approx([count, 0, 0, 0], rel=0.01)
    assert found["noise"].value == pytest.approx([0, 0.002, 0, 0], rel=0.15)


def test_no_file_is_overwritten(write, capsys):
    path = write("mine")
    assert main(["init", f"--out={path}"]) == 2 and path.read_text() == "mine"
    assert "overwrites nothing" in capsys.readouterr().err
