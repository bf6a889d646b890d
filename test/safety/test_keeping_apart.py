"""Mobile robots keep their clearance, by where they really are."""

import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from helpers import below
from machines import WEDGE, Base, Group, Quadrotor

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.design.review import design_warnings

STAR = [["a", "b"], ["a", "c"]]


def base_keys(goal=(0, 0), places=WEDGE, **keys):
    return {
        "channels": ["x", "y"],
        "graph": {"edges": STAR},
        "reference": {"value": list(goal), "pinned": ["a"]},
        "defaults": {
            "rate": 20,
            "speed_limit": 0.22,
            "hardware": {"interface": "differential", "turn_limit": 2.8},
        },
        "agents": {name: {"offset": list(place)} for name, place in places.items()},
        **keys,
    }


def bases(starts, armed=True, **keys):
    """b and c share no edge, and no clearance is given."""
    machines = {name: Base(x - 0.1, y) for name, (x, y) in (WEDGE | starts).items()}
    return Group(base_keys(**keys), machines, armed)


def drones(places, starts, **keys):
    keys = {
        "channels": ["x", "y", "z"],
        "clearance": 0.25,
        "graph": {"edges": list(itertools.combinations(places, 2))},
        "reference": {"value": [0, 0, 1], "pinned": ["a"]},
        "defaults": {"rate": 25, "speed_limit": 0.3, "hardware": {"interface": "multirotor"}},
        "agents": {name: {"offset": [*place, 0]} for name, place in places.items()},
        **keys,
    }
    return Group(keys, {name: Quadrotor([*starts[name], 1]) for name in places})


def test_two_that_share_no_edge_keep_a_derived_clearance():
    crossed = {"b": WEDGE["c"], "c": WEDGE["b"]}
    group = bases(crossed)
    assert group.scenario.clearance == 0.3 and set(group.agents["b"].links()) == {"a", "c"}
    group.run(35)
    assert group.least_distance() > 0.3
    below(0.15, "distance from its place", group.machines["b"].y - WEDGE["b"])
    for keys in {"avoid": "neighbours"}, {"clearance": 0}:
        group = bases(crossed, **keys)
        group.run(15)
        assert group.least_distance() < 0.2


def test_a_tight_formation_gets_a_smaller_clearance_and_one_place_for_all_is_never_reached():
    tight = load_scenario(base_keys(places={"a": (0, 0), "b": (0.5, 0), "c": (-0.5, 0)}))
    assert 0.15 < tight.clearance < 0.22
    group = bases({}, places=dict.fromkeys("abc", (0, 0)))
    assert "stop short" in " ".join(design_warnings(group.scenario))
    group.run(15)
    assert group.least_distance() > 0.3


def test_avoid_is_for_mobile_robots():
    with pytest.raises(ScenarioError, match="mobile robot"):
        load_scenario("five_pendulums", ["avoid=all"])


def test_they_go_round_one_that_was_never_armed():
    group = bases({"c": (1.5, 0)}, armed=False, goal=(3, 0))
    for name in "ab":
        group.agents[name].arm()
    group.run(45)
    assert group.least_distance() > 0.3 and group.machines["a"].y[0] > 2.7


def test_one_that_has_been_taken_away_can_be_forgotten():
    group = bases({"c": (1.5, 0)}, armed=False, goal=(1.5, 0))
    group.run(2)
    group.dead = {"c"}
    for name in "ab":
        group.agents[name].arm()
    group.run(15)
    assert group.least_distance() > 0.3
    for name in "ab":
        group.agents[name].forget("c")
    group.run(25)
    below(0.15, "distance from the goal", group.machines["a"].y - [1.5, 0])


@pytest.mark.parametrize("on_member_loss", ["hold", "go_on"])
@pytest.mark.parametrize("disarmed", [False, True])
def test_the_others_give_way_to_one_that_is_carried(disarmed, on_member_loss):
    row = {"a": (0, 0), "b": (1, 0), "c": (2, 0)}
    group = drones(row, row, on_member_loss=on_member_loss)
    group.run(3)
    if disarmed:
        group.agents["c"].disarm()
    carried = group.machines["c"]
    carried.step = lambda time, step, _: setattr(carried, "y", carried.y + [-0.2 * step, 0, 0])
    group.run(12)
    assert group.least_distance() > 0.25


@pytest.mark.parametrize("on_member_loss", ["hold", "go_on"])
@pytest.mark.parametrize("begins", [2, 3, 3.5])
def test_a_stalled_link_slows_them_down(begins, on_member_loss):
    starts = {"a": (-1, 0.04), "b": (1.1, -0.03)}
    group = drones({"a": (1, 0), "b": (-1, 0)}, starts, on_member_loss=on_member_loss)
    group.run(begins)
    group.stalled = {"b"}
    group.run(2)
    during = group.least_distance()
    group.stalled = set()
    group.run(18)
    assert min(during, group.least_distance()) > 0.25
    below(0.1, "distance from its place", group.machines["b"].y - [-1, 0, 1])


@pytest.mark.parametrize("seed", range(3))
def test_commands_that_come_late_cost_no_clearance(seed):
    square = {"a": (0.6, 0.6), "b": (-0.6, 0.6), "c": (-0.6, -0.6), "d": (0.6, -0.6)}
    rng = np.random.default_rng(seed)
    group = drones(square, {n: rng.uniform(-0.05, 0.05, 2) - place for n, place in square.items()})
    for machine in group.machines.values():

        def late(time, step, command, queue=deque([None] * 12), sound=machine.step):  # noqa: B006, B008
            queue.append(command)
            sound(time, step, queue.popleft())

        machine.step = late
    group.run(25, until=lambda: group.faults)
    assert group.least_distance() > 0.25


@pytest.mark.parametrize("jump, is_fault", [(1.2, True), (0.6, True), (0.2, False)])
def test_a_jump_of_the_odometry_that_could_cost_the_clearance_is_a_fault(jump, is_fault):
    group = bases({})
    group.machines["b"].reads = lambda time, pose: pose + [0, jump * (time > 5), 0]
    group.run(20)
    assert group.faults == ({"b": "bad readings"} if is_fault else {})
    assert group.least_distance() > 0.7


def test_a_localiser_that_slips_towards_a_neighbour_is_a_fault():
    group = bases({})
    base = group.machines["b"]
    for tick in range(40):
        group.run(0.5)
        group.agents["b"].localize([base.y[0], base.y[1] + 0.9 * (tick > 8), base.yaw])
    assert group.faults == {"b": "bad readings"}
    assert math.dist(base.y, group.machines["c"].y) > 1


def test_bases_with_one_origin_do_not_move_when_they_are_armed_late():
    group = bases(dict.fromkeys("abc", (0, 0)), armed=False)
    group.run(2)
    for agent in group.agents.values():
        agent.arm()
    group.run(3)
    assert group.faults == dict.fromkeys("abc", "overlap")
    assert [group.motion(name) for name in "abc"] == [0, 0, 0]


def test_a_run_that_breaks_the_clearance_or_touches_an_obstacle_has_failed():
    keys = base_keys(duration=50, clearance=0.3)
    for name, (x, y) in (WEDGE | {"b": WEDGE["c"], "c": WEDGE["b"]}).items():
        keys["agents"][name]["hardware"] = {"origin": [x - 0.1, y, 0]}
    sound = simulate(load_scenario(keys))
    assert sound.converged
    blind = simulate(load_scenario(keys | {"avoid": "neighbours"}))
    assert blind.spread < 0.05 and not blind.converged
    assert "b, c broke their clearance" in blind.verdict().replace(" and ", ", ")
    post = load_scenario(keys | {"obstacles": [{"circle": [-0.1, 0, 0.1]}]})
    assert "ran into an obstacle" in replace(sound, scenario=post).cause
