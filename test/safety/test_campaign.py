"""A slice of `scripts/benchmark campaign`."""

import campaign
import pytest
from helpers import below


@pytest.mark.slow
def test_no_flaw_throws_a_sound_member_or_costs_the_clearance():
    outcomes = [campaign.flawed_run(seed) for seed in range(60)]
    assert len({outcome.flaw for outcome in outcomes}) > 15
    faults = {fault for outcome in outcomes for fault in outcome.faults.values()}
    assert faults >= {"stale", "bad readings", "no response", "runaway"}
    below(2, "speed of a sound member, in speed limits", [o.sound_speed for o in outcomes])
    assert 0.9 * campaign.CLEARANCE < min(outcome.least_distance for outcome in outcomes) < 2


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["joints", "position", "velocity", "bases"])
@pytest.mark.parametrize("flaw, fault", [("blocked", "no response"), ("wrong sign", "runaway")])
def test_a_robot_that_disobeys_is_stopped(kind, flaw, fault):
    """Of several runs, as a member that has arrived by then shows no flaw."""
    found = [campaign.flawed_run(seed, kind, flaw).faults for seed in range(3)]
    assert fault in [fault for faults in found for fault in faults.values()]


@pytest.mark.slow
def test_rough_runs_give_no_fault():
    assert [campaign.rough_run(seed) for seed in range(30)] == [{}] * 30


@pytest.mark.slow
@pytest.mark.parametrize("seed", [44, 121, 206, 353, 480, 770])
def test_a_servo_that_sags_is_not_taken_for_blocked_when_it_slows_or_its_loop_pauses(seed):
    assert campaign.rough_run(seed) == {}


def test_a_joint_that_is_pushed_back_to_where_it_turned_round_is_not_taken_for_blocked():
    assert campaign.rough_run(473) == {}


@pytest.mark.parametrize("seed", [21, 817, 1546])
def test_a_servo_does_not_resume_on_a_false_reading_and_leap_to_it(seed):
    outcome = campaign.flawed_run(seed)
    assert list(outcome.faults.values()) == ["bad readings"]
    below(2, "speed of the servo, in speed limits", [outcome.flawed_speed])
