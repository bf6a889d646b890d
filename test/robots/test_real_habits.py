"""Servos, loops, lidars and localisers as people really have them."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import below
from machines import Base, Burst, Group, Servo, ease, leader_and_followers

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.drivers.mounting import mounted, mounting, mounting_check
from eso_consensus.plants.obstacles import ranges_to_circles
from eso_consensus.robots.aids import Sweep
from eso_consensus.robots.joints.urdf_xml import robot_element

BEARINGS = np.radians(np.arange(-180, 180, 3))
PLACES = {"a": 0j, "b": -0.7 + 0.6j}
RADIUS = 0.105


def lifted(weight, speed_limit):
    """A follower that rests weight·sin(angle) below its target, behind a hand that lifts by 1."""
    group = leader_and_followers(lambda t: [ease(t, 1, 2), 0], speed_limit=speed_limit)
    group.machines["arm"].weight = weight
    return group


@pytest.mark.parametrize("weight, speed_limit", [(0.7, 3), (0.2, 3), (0.06, 0.5), (0.06, 0.3)])
def test_a_sagging_servo_does_better_than_a_plain_copy(weight, speed_limit):
    group = lifted(weight, speed_limit)
    group.run(12)
    assert not group.faults
    below(0.4 * weight, "distance from the hand", group.machines["arm"].y[0] - 1)


@pytest.mark.parametrize("stop", ["disarm", "trip", "death"])
def test_a_stop_does_not_let_it_sink_and_nor_does_arming_it_again(stop):
    keys = {
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": 1, "pinned": ["a", "b"]},
        "defaults": {"rate": 50, "speed_limit": 1, "hardware": {"interface": "position"}},
    }
    group = Group(keys, {name: Servo([0.0]) for name in "ab"}, guarded=True)
    group.machines["a"].weight = 0.12
    group.run(8)
    if stop == "death":
        group.dead = {"a"}
    elif stop == "trip":
        group.agents["a"].trip("a test")
    else:
        group.agents["a"].disarm()
    group.run(1)
    below(0.01, "its fall at the stop", group.motion("a"))
    group.agents["a"].arm()
    group.run(2)
    below(0.01, "its fall at the arming", group.motion("a"))


def test_a_servo_that_already_sags_when_it_is_armed_comes_back():
    keys = {
        "graph": {"edges": [["a", "b"]]},
        "defaults": {"rate": 50, "speed_limit": 0.5, "hardware": {"interface": "position"}},
    }
    group = Group(keys, {"a": Servo([0.5], sag=0.15), "b": Servo([0.5])})
    group.run(5)
    assert not group.faults
    below(0.02, "distance from its start", group.machines["a"].y - 0.5)


def test_a_sagging_servo_that_is_blocked_is_still_found():
    group = lifted(0.3, 3)
    group.machines["arm"].stops = -1, 0.4
    group.run(5)
    assert group.faults == {"arm": "no response"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("in_bursts", [False, True])
def test_an_uneven_loop_is_followed_and_a_silence_is_still_found(seed, in_bursts):
    def path(t):
        return [0.7 * math.sin(2 * t) * ease(t, 2, 1), 0]

    group, rng = leader_and_followers(path, rate=30), random.Random(seed)
    due = [1.0]
    queues = {name: Burst() for name in group.machines}

    def reads(name, time, reading):
        queues[name].append(reading)
        if time < due[0] and time > 1:
            return None
        found = Burst(queues[name]) if in_bursts else reading
        queues[name].clear()
        if name == "arm" and time >= due[0]:
            due[0] = time + 1 / rng.uniform(5, 30) - group.step / 2
        return found

    for name, machine in group.machines.items():
        machine.reads = lambda time, reading, name=name: reads(name, time, reading)
    group.run(15)
    assert not group.faults
    errors = group.paths["arm"][:, 0] - group.paths["lead"][:, 0]
    plain_copy = 0.095  # its RMS error on these readings. Only bursts are followed as closely
    below((1.25 if in_bursts else 2) * plain_copy, "RMS error", np.sqrt(np.mean(errors**2)))
    due[0] = math.inf
    assert group.run(1, until=lambda: group.faults) < 0.5


def pass_a_post(spoil, seconds, post=(1.5 + 0.05j, 0.2), **hardware):
    """The group, and the least gap to the post."""
    hardware = {"interface": "differential", "scan_topic": "scan", "radius": RADIUS, **hardware}
    keys = {
        "channels": ["x", "y"],
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": [3, 0], "pinned": ["a"]},
        "defaults": {"rate": 20, "speed_limit": 0.22, "hardware": hardware},
        "agents": {name: {"offset": [z.real, z.imag]} for name, z in PLACES.items()},
    }
    group = Group(keys, {name: Base(z.real - 0.1, z.imag) for name, z in PLACES.items()})
    gap = math.inf
    for _ in range(5 * seconds):
        group.run(0.2)
        places = {name: complex(*base.y) for name, base in group.machines.items()}
        for name, other in "ab", "ba":
            rays = np.exp(1j * (BEARINGS + group.machines[name].yaw))
            centres = np.array([post[0], places[other]]) - places[name]
            ranges = ranges_to_circles(centres, np.array([post[1], RADIUS]), rays)
            group.agents[name].take(Sweep(BEARINGS, spoil(ranges), 0.05, 12.0))
            gap = min(gap, abs(places[name] - post[0]) - post[1] - RADIUS)
    return group, gap


@pytest.mark.parametrize(
    "spoil", [lambda r: np.roll(r, 60), lambda r: r + np.inf], ids=["turned", "inf"]
)
def test_a_scan_that_misses_a_heard_neighbour_stops_the_base(spoil):
    group, gap = pass_a_post(spoil, 15)
    assert gap > 0.3 and "do not show b" in group.agents["a"].fault
    assert not pass_a_post(spoil, 5, sees_others=False)[0].faults


@pytest.mark.parametrize(
    "post", [(1.5 + 0.05j, 0.2), (1.5 + 0.02j, 0.012)], ids=["post", "thin leg"]
)
def test_it_arrives_through_stray_points(post):
    rng = np.random.default_rng(0)

    def speckled(ranges):
        count = rng.poisson(4)
        ranges[rng.integers(0, len(ranges), count)] = rng.uniform(0.12, 0.6, count)
        return ranges

    group, gap = pass_a_post(speckled, 50, post)
    assert gap > 0.03 and not group.faults
    below(0.15, "distance from the goal", group.machines["a"].y - [3, 0])


def test_a_dense_scan_is_thinned_to_its_nearest_points():
    group, _ = pass_a_post(lambda ranges: ranges, 1)
    points = (2 + np.random.default_rng(0).random(100_000)) * np.exp(1j * np.arange(100_000))
    points[:300] = 0.5j + np.linspace(-0.005, 0.005, 300)  # a leg that is 1 cm wide
    group.agents["a"].avoid(np.column_stack([points.real, points.imag]))
    kept = group.agents["a"].loop.interface.scan_points[0] - group.machines["a"].y
    assert len(kept) <= 720 and np.linalg.norm(kept, axis=1).min() == pytest.approx(0.5, abs=0.01)


def description(rpy):
    return f"""<robot name="base"><link name="base_link"/><link name="deck"/><link name="lidar"/>
      <joint name="a" type="fixed"><parent link="base_link"/><child link="deck"/>
        <origin xyz="-0.04 0 0.1" rpy="0 0 {math.pi / 2}"/></joint>
      <joint name="b" type="fixed"><parent link="deck"/><child link="lidar"/>
        <origin xyz="0.1 0 0" rpy="{rpy}"/></joint></robot>"""


@pytest.mark.parametrize("rpy, bearing", [("0 0 0", 2.0), (f"{math.pi} 0 0", math.pi - 2.0)])
def test_the_mounting_comes_from_the_description(rpy, bearing):
    mount = mounting(description(rpy), "tb4/lidar", "base_link")
    sweep = mounted(Sweep(np.array([2.0 - math.pi / 2]), np.ones(1), 0.1, 5.0), mount)
    assert [*sweep.bearings, *sweep.pose] == pytest.approx([bearing, -0.04, 0.1, 0])
    poses = None, [-0.04, 0.1, 1.57], [0, 0, 0]
    outcomes = [mounting_check(mount, SimpleNamespace(scan_pose=pose)) for pose in poses]
    assert [check.outcome.value for check in outcomes] == ["passed", "passed", "mismatch"]
    assert mounting(description(rpy), "camera", "base_link") is mounting("<", "lidar", "") is None


def localised():
    keys = {
        "channels": ["x", "y"],
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": [0.1, 0], "pinned": ["a"]},
        "defaults": {"rate": 20, "speed_limit": 0.2},
        "agents": {
            "a": {"hardware": {"interface": "differential", "pose_topic": "amcl_pose"}},
            "b": {"hardware": {"interface": "differential"}, "offset": [0, 9]},
        },
    }
    group = Group(keys, {"a": Base(0, 0)})
    group.run(0.5)
    return group, group.agents["a"], group.machines["a"]


def test_a_correction_at_rest_counts_at_once():
    """AMCL publishes one pose after a 2D Pose Estimate, and no more until the base has moved."""
    group, agent, _ = localised()
    agent.localize([0, 0, 0])
    group.run(5)
    agent.localize([0.5, 0.2, 0.3])
    group.run(0.1)
    assert agent.frame == pytest.approx([0.5, 0.2, 0.3], abs=0.01) and not agent.fault


def test_a_kept_pose_does_not_outvote_the_next():
    group, agent, base = localised()
    agent.localize([-0.24, 0.05, -0.19], age=300)
    agent.set_reference([3, 0])
    group.run(5, until=lambda: base.y[0] > 0.02)
    agent.localize([*base.y, base.yaw])
    group.run(4)
    below(0.02, "error of its frame", agent.frame)


def test_macros_that_multiply_are_refused_within_seconds(write, monkeypatch):
    monkeypatch.setattr("eso_consensus.robots.joints.urdf_xml.XACRO_TIME", 1.0)
    macros = ['<xacro:macro name="m0"><link name="x"/></xacro:macro>']
    macros += [
        f'<xacro:macro name="m{n + 1}">{f"<xacro:m{n}/>" * 10}</xacro:macro>' for n in range(9)
    ]
    text = f'<robot xmlns:xacro="http://ros.org/wiki/xacro">{"".join(macros)}<xacro:m9/></robot>'
    with pytest.raises(ScenarioError, match="still expand"):
        robot_element(text, str(write(text, "arm.xacro")))


def test_a_formation_that_is_refused_for_downwash_says_so():
    keys = {
        "channels": ["x", "y", "z"],
        "clearance": 0.4,
        "graph": {"edges": [["a", "b"]]},
        "defaults": {"speed_limit": 1, "hardware": {"interface": "multirotor"}},
        "agents": {"a": {}, "b": {"offset": [0, 0, 1.2]}},
    }
    with pytest.raises(ScenarioError, match="are 1.2 apart, which hardware.downwash counts as 0.4"):
        load_scenario(keys)


def test_an_edge_list_must_name_all_that_it_counts_and_a_matrix_may_have_remarks(write):
    def load(text):
        graph = {"file": str(write(text, "graph.csv"))}
        return load_scenario({"graph": graph, "defaults": {"plant": {"model": "pendulum"}}})

    with pytest.raises(ScenarioError, match="count of 5 agents, but its edges name 3"):
        load("5\n1 2\n2 3\n")
    labelled = load(",a,b,c,notes\na,0,1,0,leader\nb,1,0,2,\nc,0,2,0,slow one\n")
    assert [(e.a, e.b, e.weight) for e in labelled.graph.edges] == [("a", "b", 1), ("b", "c", 2)]
    assert len(load("0,1,0,0,first\n1,0,1,0,\n0,1,0,1,\n0,0,1,0,last\n").graph.edges) == 3
