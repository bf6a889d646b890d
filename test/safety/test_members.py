"""No single member, reading or restart may throw a robot. Each is judged by its true state."""

import math

import numpy as np
import pytest
from helpers import DATA, below
from machines import (
    COUNT,
    Group,
    Pendulum,
    Servo,
    arms,
    ease,
    leader_and_followers,
    pendulums,
    under_way,
    wedge,
)

from eso_consensus import ScenarioError, load_scenario, simulate
from eso_consensus.sim.loop import run_seeds


def wrapped(time, angles):
    return (angles + math.pi) % math.tau - math.pi


def between(start, end, wrong):
    return lambda time, reading: wrong(reading) if start <= time < end else reading


@pytest.mark.parametrize(
    "wrong",
    [lambda q: 0 * q, lambda q: q - math.tau, lambda q: q + 100.5, lambda q: q * math.nan],
    ids=["zero", "seam", "overflow", "NaN"],
)
@pytest.mark.parametrize("rate", [30, 50, 200])
def test_a_leader_whose_reading_fails_latches_until_it_is_armed(wrong, rate):
    group = leader_and_followers(lambda t: [1.5 - ease(t, 4, 1), 0.3], rate=rate)
    group.machines["lead"].reads = between(1, 3, wrong)
    group.run(3.5)
    below(0.05, "motion of the follower", group.motion("arm"))
    assert (
        group.faults == {"lead": "bad readings"} and "hardware.wrap" in group.agents["lead"].fault
    )
    group.agents["lead"].arm()
    group.run(2)
    assert not group.faults and group.machines["arm"].y == pytest.approx([0.5, 0.3], abs=0.02)


@pytest.mark.parametrize("rate", [30, 50, 200])
@pytest.mark.parametrize("reach, seconds", [(1.5, 0.4), (1.5, 0.2), (0.3, 0.08), (3, 0.35)])
def test_a_quick_hand_is_followed(rate, reach, seconds):
    group = leader_and_followers(lambda t: [reach * ease(t, 1, seconds), 0], rate=rate)
    group.run(3.5)
    assert not group.faults and group.machines["arm"].y[0] == pytest.approx(reach, abs=0.02)


def test_a_leader_that_fell_silent_is_followed_again_gently():
    group = leader_and_followers(lambda t: [ease(t, 1.5, 0.5), 0])
    group.machines["lead"].reads = between(1, 3, lambda q: None)
    group.run(6)
    assert not group.faults and group.machines["arm"].y[0] == pytest.approx(1, abs=0.02)
    below(0.6, "speed", group.speeds["arm"])


LIMITS = {"position_limits": [[-6.3, 6.3], [-1, 1]]}


@pytest.mark.parametrize("silent_first", [False, True])
def test_a_leader_that_reads_a_turn_high_is_too_far(silent_first):
    group = leader_and_followers(lambda t: [0.3, 0], hardware=LIMITS)
    if silent_first:
        group.run(1)
        group.machines["lead"].reads = lambda time, q: None
        group.run(1)
    group.machines["lead"].reads = lambda time, q: q + [math.tau, 0]
    group.run(3)
    below(0.005, "motion", group.motion("arm"))
    assert (
        group.faults == {"arm": "too far"} and "6.28 from lead in lift" in group.agents["arm"].fault
    )


@pytest.mark.parametrize("limits", [LIMITS, {}], ids=["limited", "free"])
@pytest.mark.parametrize("who", ["hardware", "leader"])
def test_with_wrap_a_follower_takes_the_nearest_turn(who, limits):
    keys = {"hardware": dict(limits), "leader": {}}
    keys[who]["wrap"] = [math.tau, 0]
    group = leader_and_followers(lambda t: [0.3 + 0.5 * ease(t, 2, 1), 0], **keys)
    group.machines["lead"].reads = lambda time, q: q + [math.tau, 0]
    group.run(4)
    assert not group.faults and group.paths["arm"][:, 0].max() == pytest.approx(0.8, abs=0.02)


def test_a_follower_may_fall_any_distance_behind_a_leader_that_it_has_met():
    group = leader_and_followers(lambda t: [9 * ease(t, 1, 2), 0], speed_limit=1)
    group.run(11)
    assert not group.faults and group.machines["arm"].y[0] == pytest.approx(9, abs=0.05)


@pytest.mark.parametrize("odd", ["a", "b"], ids=["pinned", "not pinned"])
def test_a_base_whose_odometry_starts_far_away_moves_nobody(odd):
    group = wedge([0, 0])
    group.machines[odd].reads = lambda time, pose: pose + [1e6, 0, 0]
    group.run(10)
    assert group.faults == {odd: "too far"}
    below(0.005, "motion", [group.motion(name) for name in "abc"])


def test_a_rehearsal_shows_too_far_but_no_random_start_has_it():
    far = "agents.follower.hardware.stand_in.initial_state=[5]"
    free = "defaults.hardware.position_limits=null", "duration=2"
    result = simulate(load_scenario("leader_follower", [far, *free]))
    assert result.faults["follower"].kind == "too far"
    below(0.0016, "motion, as it holds a pose that it reads to one count", result.outputs[:, 6] - 5)
    runs = run_seeds(load_scenario("leader_follower", free), 20, lambda _: True)
    assert not any(run.faults for run in runs)


def test_max_gap_needs_real_time():
    with pytest.raises(ScenarioError, match="max_gap"):
        load_scenario("five_pendulums", ["defaults.max_gap=1", "timing=lockstep"])


@pytest.mark.slow
@pytest.mark.parametrize("travel", [1.5, 0.3, 0.08])
@pytest.mark.parametrize("silence", [0, 1], ids=["at once", "after a silence"])
def test_a_base_never_engages_from_a_reset_odometry(travel, silence):
    group = wedge([travel, 0])
    base = group.machines["b"]
    group.run(14)
    base.reads = between(14 - 1e-6, 14 + silence - 1e-6, lambda pose: None)
    base.restart_driver()
    group.run(2)
    assert group.faults == {"b": "stale" if silence else "bad readings"}
    group.agents["b"].arm()
    group.run(4)
    below(0.005, "motion", group.motion("b"))
    assert group.faults == {"b": "bad readings"}
    written = group.agents["b"].fault.split("hardware.origin is now [")[1].split("]")[0]
    assert [float(value) for value in written.split(",")] == pytest.approx(base.origin, abs=0.01)


@pytest.mark.slow
def test_one_zero_pose_is_a_glitch_and_driving_through_zero_is_no_reset():
    group = wedge([1, 0])
    group.machines["b"].reads = between(4, 4.05, lambda pose: 0 * pose)
    group.run(8)
    group.agents["a"].set_reference([-1, 0])
    group.run(24)
    assert not group.faults and group.machines["b"].y == pytest.approx([-1.8, 0.6], abs=0.12)


def test_continuous_joints_either_side_of_their_seam_stay_where_they_are(write):
    urdf = (DATA / "urdf" / "light_arm.urdf").read_text().replace("revolute", "continuous")
    keys = {"interface": "position", "joint": "j", "urdf": str(write(urdf, "arm.urdf"))}
    keys = {"graph": {"edges": [["a", "b"]]}, "defaults": {"rate": 50, "hardware": keys}}
    group = Group(keys, {"a": Servo([3.14]), "b": Servo([-3.14])})
    group.run(4)
    assert group.scenario.agents["a"].hardware.wrap == math.tau and not group.faults
    below(0.005, "motion", [group.motion("a"), group.motion("b")])


@pytest.mark.slow
@pytest.mark.parametrize("rate, lag, delay", [(125, 0.02, 0), (50, 0.04, 0), (125, 0.03, 4)])
@pytest.mark.parametrize("speed", [0, 0.5, -0.5, -2])
def test_an_arm_that_another_controller_had_for_a_moment_gets_no_step(rate, lag, delay, speed):
    for seconds in 0.1, 0.2, 0.3, 0.45, 1:
        group = arms("position", [3, 3], rate, {"lag": lag, "delay": delay}, delay=delay / rate)
        arm = group.machines["a"]
        group.run(1.2)
        arm.deaf = True
        for _ in range(round(seconds * rate)):
            arm.command = arm.command + speed / rate
            group.run(1 / rate)
        arm.deaf, arm.largest_step = False, 0.0
        group.run(0.8)
        below(0.05, f"step after {seconds} s", arm.largest_step)


def test_a_slow_servo_that_sags_still_gets_its_full_speed():
    group = arms("position", [9, 9], servo={"lag": 0.15, "sag": 0.02}, delay=0.05)
    group.run(5)
    assert not group.faults and group.machines["a"].v == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("kind", ["position", "velocity", "effort"])
@pytest.mark.parametrize("samples", ["wait", "are skipped", "are lost"])
def test_a_pause_of_the_agent_gives_no_fault_and_no_step(kind, samples):
    group = under_way(kind)
    group.skips = samples == "are skipped"
    machine = group.machines["a"]
    machine.largest_step = 0.0
    for pause in 0.08, 0.09, 0.1, 0.11, 0.12:
        group.paused = {"a"}
        machine.reads = lambda time, reading: None if samples == "are lost" else reading
        group.run(pause)
        group.paused, machine.reads = set(), lambda time, reading: reading
        group.run(0.4)
        assert not group.faults
        below(1, "speed", group.speeds["a"])
    assert machine.speed > 0.3
    if kind == "position":
        below(0.01, "step", machine.largest_step)


@pytest.mark.parametrize("pause", [0, 0.08, 0.12])
@pytest.mark.parametrize("late", [0.03, 0.06, 0.1])
def test_a_joint_that_catches_up_with_its_target_at_once_is_no_outlier(pause, late):
    """Mock hardware has no lag, so it jumps when commands that were held up arrive together."""
    group = arms("position", [4, 4], rate=100, servo={"lag": 1e-4, "delay": 1})
    machine = group.machines["a"]
    group.run(1.5)
    group.paused = {"a"}
    machine.reads = lambda time, reading: None
    group.run(pause)
    group.paused = set()
    machine.reads = lambda time, reading: reading
    machine.deaf = True
    group.run(late)
    machine.deaf = False
    machine.largest_step = 0.0
    group.run(0.5)
    assert not group.faults
    assert machine.v == pytest.approx(0.5, abs=0.1)
    below(0.05, "step", machine.largest_step)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["position", "velocity", "effort", "base"])
@pytest.mark.parametrize("wrong", [lambda q: None, lambda q: q * math.nan, lambda q: q + 20])
def test_waiting_longer_never_means_driving_blind_for_longer(kind, wrong):
    paths = []
    for keys in {}, {"stale_timeout": 2}:
        group = under_way(kind, **keys)
        group.machines["a"].reads = lambda time, reading: wrong(reading)
        group.run(3.5)
        paths.append(group.paths["a"])
        assert group.faults["a"] in ("stale", "bad readings")
    below(0.02, "difference of the paths", paths[1] - paths[0])


@pytest.mark.parametrize("kind", ["position", "velocity", "effort", "base"])
@pytest.mark.parametrize("wrong", [lambda q: None, lambda q: q * math.nan], ids=["silent", "NaN"])
@pytest.mark.parametrize(
    "lost_for, shift, resumes", [(0.3, 0, True), (0.3, 2, False), (1.3, 0, False)]
)
def test_resume_within(kind, wrong, lost_for, shift, resumes):
    group = under_way(kind, resume_within=1)
    back = group.time + lost_for
    group.machines["a"].reads = lambda time, q: wrong(q) if time < back else q + shift
    group.run(lost_for)
    assert group.agents["a"].state != "engaged"
    group.run(2.5)
    assert (group.agents["a"].state, "a" in group.faults) == (
        ("engaged", False) if resumes else ("fault", True)
    )
    assert not resumes or group.machines["a"].speed > 0.15


def test_a_robot_that_is_disarmed_while_it_waits_does_not_resume():
    group = under_way("velocity", resume_within=1)
    group.machines["a"].reads = between(0, group.time + 0.4, lambda q: None)
    group.run(0.3)
    group.agents["a"].disarm()
    group.run(2)
    assert group.agents["a"].state == "disarmed" and group.motion("a") < 0.001


@pytest.mark.parametrize("gain, weight, damping", [(13, 10, 0.5), (31, 10, 0.5), (31, 0, 0)])
@pytest.mark.parametrize("move", [0, 0.005, 0.02, 0.1, 0.5, "under way"])
def test_a_free_joint_behind_a_frozen_sensor_stays_slow(gain, weight, damping, move):
    joint = Pendulum(1.0, gain, weight, damping)
    group = pendulums(joint, 1.0)
    group.run(2)
    group.agents["a"].set_reference(1 + (1 if move == "under way" else move))
    group.run(0.7 * (move == "under way"))
    frozen = joint.sense()
    joint.reads = lambda time, reading: frozen
    group.run(4, until=lambda: group.faults)
    below(2, "speed", group.speeds["a"])
    assert group.faults == ({} if move in (0, 0.005) else {"a": "no response"})


@pytest.mark.parametrize("gain", [13.2, 30.8])
@pytest.mark.parametrize("move", [0.04, -0.1, 1])
def test_a_joint_that_only_sticks_gets_there_and_rests(gain, move):
    joint = Pendulum(1.0, gain, friction=0.15 * 4 * gain)
    group = pendulums(joint, 1 + move)
    group.run(6)
    below(0.025, "distance from the goal", joint.y - (1 + move))
    group.run(3)
    assert not group.faults and group.motion("a") < 4 * COUNT


@pytest.mark.slow
@pytest.mark.parametrize("gain, move", [(22, 1), (31, 1), (31, 0.05)])
def test_a_deaf_effort_controller_that_wakes_gets_no_full_command(gain, move):
    speeds = []
    for seconds in np.arange(0.2, 0.9, 0.03):
        joint = Pendulum(0.0, gain)
        joint.deaf = True
        group = pendulums(joint, move)
        group.run(seconds)
        joint.deaf = False
        group.run(0.4)
        speeds.append(group.speeds["a"])
    below(2 * 0.5, "speed", speeds)


@pytest.mark.parametrize("amplitude, hertz", [(0, 1), (0.01, 3), (0.03, 1)])
def test_a_blocked_base_that_rocks_is_a_fault(amplitude, hertz):
    group = under_way("base")
    base = group.machines["a"]
    wall = base.y[0]
    base.obstacle = lambda time, before, after: np.array(
        [wall - amplitude * (1 - math.cos(math.tau * hertz * (time - 3))), after[1]]
    )
    below(3, "time to the fault", group.run(5, until=lambda: group.faults))
    assert group.faults == {"a": "no response"}
    assert "in its way" in group.agents["a"].fault and "input_gain" not in group.agents["a"].fault
