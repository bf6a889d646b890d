"""A group that loses a member, judged by its machines' true states."""

import random

import pytest
from helpers import below
from lifts import KINDS, holds_under_loss, row_of_joints, travel_after

from eso_consensus import load_scenario, simulate

every_kind = pytest.mark.parametrize("kind", KINDS)


def holding(group):
    return {name: agent.holding for name, agent in group.agents.items() if agent.holding}


@every_kind
@pytest.mark.parametrize("mishap, most", [("fault", 0.1), ("death", 0.25), ("cut link", 0.25)])
def test_a_row_stops_when_its_last_joint_is_lost(kind, mishap, most):
    for phase in 0.0, 0.04, 0.08:
        below(most, f"travel after a {mishap}", travel_after(mishap, kind, phase))


@every_kind
def test_they_hold_their_loads_until_all_are_armed_again(kind):
    group = row_of_joints(kind, goal=1.5)
    group.run(3)
    group.agents["d"].disarm()
    group.run(2)
    assert holding(group) == dict.fromkeys("abc", ("d",))
    assert [group.agents[name].state for name in "abc"] == ["engaged"] * 3
    for name in "da":
        group.agents[name].arm()
    group.run(2)
    below(0.01, "motion while two still hold", [group.motion(name) for name in "abc"])
    for name in "bc":
        group.agents[name].arm()
    group.run(25)
    assert not holding(group)
    below(0.05, "distance from the goal", [m.y - 1.5 for m in group.machines.values()])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", ["path", "ring"])
def test_a_hold_passes_against_the_edges_and_the_others_can_go_on_alone(shape, directed):
    group = row_of_joints(graph={"shape": shape, "size": 4, "directed": directed})
    group.run(3)
    group.agents["d"].trip("jammed")
    group.run(2)
    assert holding(group) == dict.fromkeys("abc", ("d",))
    for name in "abc":
        group.agents[name].arm()
    group.run(2)
    assert not holding(group) and group.motion("a") > 0.3


@pytest.mark.parametrize("shape", ["path", "ring"])
def test_a_brief_silence_is_waited_for(shape):
    group = row_of_joints(graph={"shape": shape, "size": 4})
    group.run(3)
    group.hears = lambda *pair: set(pair) != {"c", "d"}
    group.run(1)
    group.run(1)
    below(0.01, "motion during the silence", [group.motion(name) for name in "abcd"])
    group.hears = lambda *_: True
    group.run(2)
    assert not holding(group) and min(group.motion(name) for name in "abcd") > 0.2


def test_a_long_silence_is_held_for_also_at_rest():
    group = row_of_joints(goal=0.0)
    group.run(3)
    group.hears = lambda *pair: set(pair) != {"c", "d"}
    group.run(4)
    group.hears = lambda *_: True
    group.agents["a"].set_reference(1.0)
    group.run(2)
    assert "d" in holding(group)["a"] and group.motion("a") < 0.01


def test_a_gap_in_one_robots_readings_is_waited_for():
    group = row_of_joints(hardware={"resume_within": 1})
    group.run(3)
    group.machines["d"].reads = lambda time, reading: None if time < 3.7 else reading
    group.run(0.7)
    below(0.12, "travel during the gap", group.motion("a"))
    group.run(3)
    assert not holding(group) and not group.faults and group.motion("d") > 0.3


def test_go_on_leaves_the_lost_member_behind():
    group = row_of_joints(on_member_loss="go_on")
    group.run(3)
    group.agents["d"].trip("jammed")
    group.run(3)
    assert not holding(group) and group.motion("c") > 0.7


def test_lost_messages_latch_no_hold():
    assert [holds_under_loss(seed, 30) for seed in range(3)] == [0] * 3


def test_a_fault_is_heard_of_through_lost_messages():
    for seed in range(4):
        group, rng = row_of_joints(), random.Random(seed)
        group.hears = lambda *_, rng=rng: rng.random() > 0.2
        group.run(3)
        group.agents["d"].trip("jammed")
        group.run(1)
        assert holding(group) == dict.fromkeys("abc", ("d",))


@pytest.mark.parametrize("medium", [None, "duplex", "shared"])
def test_a_rehearsal_holds_for_a_death_also_across_a_line(medium):
    keys = {
        "graph": {"edges": [["a", "b"], ["b", "c"]]},
        "reference": {"value": 3, "pinned": ["a"]},
        "duration": 12,
        "faults": {"restarts": [{"agent": "c", "time": 5}]},
        "defaults": {
            "rate": 50,
            "speed_limit": 0.2,
            "hardware": {"interface": "position", "stand_in": {"initial_state": [0]}},
        },
    }
    if medium:
        ends = [{"port": "x", "agents": ["a"]}, {"port": "y", "agents": ["b", "c"]}]
        keys["bridge"] = {"baud": 9600, "medium": medium, "ends": ends}
    result = simulate(load_scenario(keys))
    at_the_death = result.outputs[result.time >= 5][0]
    assert at_the_death[0] > 0.3
    below(0.1, "travel after the death", result.outputs[-1, :2] - at_the_death[:2])
    assert "a: it holds, as c dropped out" in " ".join(result.warnings)
