"""The rules on time when a robot is in a simulator. test/gazebo runs them against one."""

import pytest
from helpers import DATA

from eso_consensus import load_scenario, make_agent
from eso_consensus.robots.kinds import make_guard
from eso_consensus.safety.clock import RobotClock, steady_time
from eso_consensus.safety.stop import STOP_REPEATS, ResetStop

CONVOY = DATA / "convoy.yaml"


def engaged_base(clock, wall_step, guarded=False):
    """Returns the agent after 2 s of the robot's time, and the time on the steady clock."""
    agent = make_agent(load_scenario(CONVOY, ["reference.velocity=null"]), "lead", guarded=guarded)
    agent.set_reference([-0.4, 0])
    agent.arm()
    for sample in range(41):
        clock.follow(500 + sample / 20)
        now = clock.at(sample * wall_step)
        agent.vouch(now)
        agent.measure([0.0, 0.0, 0.0], now=now)
        agent.command()
    assert agent.state == "engaged"
    return agent, now.steady


def test_a_slow_or_paused_simulator_is_no_fault_but_a_silent_driver_in_it_is():
    clock = RobotClock()
    agent, steady = engaged_base(clock, wall_step=0.5)
    agent.watch(clock.at(steady + 60))
    assert agent.state == "engaged"
    clock.follow(502.3)
    agent.watch(clock.at(steady + 60.01))
    assert agent.fault_kind == "stale"


def test_the_guards_life_is_judged_on_the_wall_clock_even_in_a_pause():
    clock = RobotClock()
    agent, steady = engaged_base(clock, wall_step=0.05, guarded=True)
    agent.watch(clock.at(steady + 1.1))
    assert agent.fault_kind == "no guard"


def test_the_robots_time_is_the_steady_one_until_it_is_told_and_never_jumps():
    clock = RobotClock()
    assert clock.at(10.0) == steady_time(10.0) == 10
    assert [clock.follow(told) for told in (900, 901, 901, 0, 0.5)] == [0, 0, 0, 1, 0]
    assert clock.at(99.0) == 11.5 and steady_time(clock.at(99.0)) == 99


def paused_arms_guard():
    clock = RobotClock()
    clock.follow(3.0)
    guard = make_guard(load_scenario("three_arms"), "hobby")
    guard.learn([0.5, 0.5, 0.5])
    guard.sample(clock.at(0.0), [0.49, 0.5, 0.5])
    return guard, clock


def test_in_a_pause_a_guard_still_answers_and_stops_a_dead_agents_robot():
    guard, clock = paused_arms_guard()
    for steady in 30.0, 30.5:
        guard.beat(clock.at(steady))
        answers = guard.acknowledges(clock.at(steady), driver_listens=True)
    assert answers
    assert guard.command(clock.at(31.0)) == [0.49, 0.5, 0.5]


def test_a_guard_sends_no_pose_from_before_a_reset():
    guard, clock = paused_arms_guard()
    guard.forget_pose()
    assert guard.command(clock.at(31.0)) is None


def test_after_a_reset_a_base_is_stopped_at_once():
    stop = ResetStop(make_guard(load_scenario(CONVOY), "lead").rule)
    assert stop.command() is None
    stop.begin()
    assert [stop.command() for _ in range(STOP_REPEATS + 1)] == [[0, 0]] * STOP_REPEATS + [None]


@pytest.mark.parametrize("told, state", [(True, "engaged"), (False, "fault")])
def test_odometry_may_return_to_zero_only_with_a_reset(told, state):
    agent = make_agent(load_scenario(CONVOY), "lead")
    for pose in [[2.0, 1.0, 0.5]] * 10 + [[0.0, 0.0, 0.0]] * 10:
        agent.measure(pose)
    if told:
        agent.note_reset()
    agent.arm()
    for _ in range(25):
        agent.measure([0.0, 0.0, 0.0])
        agent.command()
    assert agent.state == state


@pytest.mark.parametrize("wrong", [float("nan"), 2.0])
def test_after_a_reset_an_arm_is_held_where_two_new_readings_agree(wrong):
    stop = ResetStop(make_guard(load_scenario("three_arms"), "hobby").rule)
    stop.begin()
    readings = [(1.0, 8.0), (1.0, 8.02), (wrong, 0.0), (0.1, 0.02)]
    for angle, stamp in readings:
        stop.sample([angle] * 3, stamp, clock=0.0)
        assert stop.command() is None
    stop.sample([0.11] * 3, 0.04, clock=0.04)
    assert stop.command() == [0.11] * 3
