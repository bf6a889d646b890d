"""One arm follows another that a person moves, with no gain given."""

import math

import numpy as np
import pytest
from helpers import below
from machines import (
    COUNT,
    Group,
    Hand,
    Pendulum,
    Servo,
    crossing_times,
    ease,
    leader_and_followers,
    plain_copy,
)

from eso_consensus import load_scenario, simulate
from eso_consensus.report.following import following


@pytest.mark.parametrize("reach, seconds", [(0.3, 0.4), (1.5, 0.4), (0.3, 1.5), (1.5, 1.5)])
@pytest.mark.parametrize("delay", [0, 0.04], ids=["lag unstated", "lag stated"])
@pytest.mark.parametrize("tight", [False, True], ids=["wide limits", "limits just enough"])
def test_it_trails_little_more_than_a_plain_copy_and_stops_with_the_hand(
    reach, seconds, delay, tight
):
    def hand(time):
        return [reach * ease(time, 1, seconds), 0.2]

    limits = {"speed_limit": 8}
    if tight:
        limits = {
            "speed_limit": 1.9 * reach / seconds,
            "acceleration_limit": 5.9 * reach / seconds**2,
        }
    group = leader_and_followers(hand, hardware={"delay": delay}, **limits)
    group.run(seconds + 3)
    ours, copy = group.paths["arm"][:, 0], plain_copy(hand, len(group.paths["arm"]), 0.02)
    below(0.05, "extra lag", crossing_times(ours, reach, 0.02) - crossing_times(copy, reach, 0.02))
    below(0.03, "overshoot", ours.max() - reach)
    assert not group.faults


@pytest.mark.parametrize("rests_at", [-1.745, -1.745 - 2 * COUNT])
def test_it_is_armed_on_one_limit_and_reaches_the_other_but_passes_neither(rests_at):
    def hand(time):
        return [-1.75 + 3.6 * (ease(time, 1, 1.5) - ease(time, 4, 1.5)), 0.0]

    limits = {"position_limits": [[-1.745, 1.745], [0, 0.8]]}
    group = leader_and_followers(hand, speed_limit=5, hardware=limits)
    group.machines["arm"] = Servo([rests_at, -1e-14])
    group.run(3.2)
    assert group.machines["arm"].y[0] > 1.725 and group.paths["arm"][:, 0].max() < 1.745
    group.run(3)
    assert group.machines["arm"].y[0] < -1.725 and group.paths["arm"][:, 0].min() > -1.745
    assert not group.faults


def test_well_beyond_a_limit_is_still_a_fault():
    group = leader_and_followers(lambda t: [1.8, 0], hardware={"position_limits": [-1.7, 1.7]})
    group.run(1)
    assert group.faults == {"arm": "position limit"}


@pytest.mark.slow
@pytest.mark.parametrize("interface", ["position", "velocity"])
def test_a_grasp_is_held_for_a_minute_and_opens_at_once(interface):
    def hand(time):
        return [0.5 * math.sin(time), 1 - ease(time, 2, 0.5) + ease(time, 63, 0.4)]

    keys = {"gripper": [False, True], "interface": interface, "delay": 0.04}
    group = leader_and_followers(hand, hardware=keys, speed_limit=5, servo={"interface": interface})
    arm = group.machines["arm"]
    arm.stops = [-9, 0.4], 9
    group.run(4)
    push = arm.command[1]
    group.run(59)
    below(0.08, "the other joint's error", group.paths["arm"][:, 0] - group.paths["lead"][:, 0])
    assert not group.faults and not group.agents["arm"].warnings() and arm.y[1] == 0.4
    assert arm.command[1] == pytest.approx(push, abs=0.01)  # nothing has wound up
    if interface == "position":
        assert 0.02 < 0.4 - arm.command[1] < 0.06
    group.run(1.5)
    passed = [np.argmax(group.paths[name][:, 1] > 0.5) * 0.02 for name in ("lead", "arm")]
    below(0.2, "delay of the opening", passed[1] - passed[0])
    assert arm.y[1] == pytest.approx(1, abs=0.03)


def test_a_gripper_by_effort_squeezes_within_its_limit():
    keys = {"graph": {"edges": [["lead", "grip"]]}, "defaults": {"hardware": {"resolution": COUNT}}}
    keys["agents"] = {
        "lead": {"passive": True},
        "grip": {
            "input_gain": 22,
            "command_limit": 1,
            "speed_limit": 2,
            "hardware": {"gripper": True},
        },
    }
    finger = Pendulum(0.0, gain=28, weight=0, friction=1e6)
    group = Group(
        keys, {"lead": Hand(lambda t: [ease(t, 5, 0.4) - ease(t, 1, 0.5) / 2]), "grip": finger}
    )
    group.run(5)
    assert not group.faults and list(finger.commands) == [-1, -1]
    below(1, "time to open", group.run(3, until=lambda: finger.commands[-1] > 0))


def test_a_joint_that_is_no_gripper_still_faults_when_it_is_blocked():
    group = leader_and_followers(lambda t: [ease(t, 1, 1), 0], hardware={"gripper": [False, True]})
    group.machines["arm"].stops = -9, [0.4, 9]
    group.run(3)
    assert group.faults == {"arm": "no response"}


def test_it_approaches_gently_and_has_its_full_speed_once_it_has_caught_up():
    group = leader_and_followers(lambda t: [2 - ease(t, 6, 0.7), 0])
    group.machines["arm"] = Servo([0.0, 0.0])
    group.run(3.5)
    below(0.55, "speed of the approach", group.speeds["arm"])
    group.run(2.5)
    assert group.machines["arm"].y[0] == pytest.approx(2, abs=0.02)
    group.run(1)
    assert group.speeds["arm"] > 2.3 and group.machines["arm"].y[0] == pytest.approx(1, abs=0.02)


MIXED = """
graph: {directed: %s, edges: %s}
duration: 12
defaults: {speed_limit: 3, hardware: {resolution: 0.001534}}
agents:
  lead:
    passive: true
    rate: 50
    hardware: {stand_in: {model: hand, strokes: 3, initial_state: [0, 0]}}
  a: {rate: 50, hardware: {interface: position, stand_in: {delay: 0.04, initial_state: [0]}}}
  b:
    rate: 100
    hardware: {interface: velocity, delay: 0.02, stand_in: {input_gain: 1.2, initial_state: [0, 0]}}
  c:
    input_gain: 22
    command_limit: 4
    hardware: {stand_in: {input_gain: 30, initial_state: [0, 0]}}
  d: {plant: {model: joint, input_gain: 1.3, noise: 0.0002, initial_state: [0, 0]}}
"""


@pytest.mark.parametrize("directed", ["true", "false"])
@pytest.mark.parametrize(
    "edges",
    ["[[lead, a], [a, b], [b, c], [c, d]]", "[[lead, d], [d, c], [c, b], [b, a]]"]
    + ["[[lead, a], [lead, b], [lead, c], [lead, d]]"],
    ids=["chain", "reversed chain", "star"],
)
@pytest.mark.slow
def test_mixed_chains_and_stars_stay_stable(write, directed, edges):
    result = simulate(load_scenario(write(MIXED % (directed, edges)), ["duration=20"]))
    assert result.converged and not result.faults
    below(0.15, "overshoot", result.outputs.max() - 1)


def test_lag_and_overshoot_are_those_of_known_paths():
    times = np.arange(0, 6, 0.02)
    leader = np.array([[ease(t, 1, 1)] for t in times])
    follower = np.array(
        [[ease(t, 1.07, 1) + 0.04 * ease(t, 3, 1) - 0.04 * ease(t, 4, 1)] for t in times]
    )
    assert following(leader, follower, 0.02) == pytest.approx((0.07, 0.04), abs=0.002)
    assert following(0 * leader, 0 * follower, 0.02) is None


@pytest.mark.slow
def test_the_shipped_scenario_reports_its_lag_and_overshoot():
    result = simulate(load_scenario("leader_follower"))
    found = result.summary()["following"]["follower"]
    assert result.converged and 0.04 < found["lag"] < 0.1 and found["overshoot"] < 0.03
    assert "follower trails by" in result.verdict()
