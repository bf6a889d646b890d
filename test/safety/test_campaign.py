"""A slice of `scripts/benchmark campaign`."""

import campaign
import pytest
from helpers import below


@pytest.mark.slow
def test_no_flaw_throws_a_sound_member_or_makes_two_bases_touch():
    outcomes = [campaign.flawed_run(seed) for seed in range(60)]
    assert len({outcome.flaw for outcome in outcomes}) > 15 and any(o.faults for o in outcomes)
    below(2, "speed of a sound member, in speed limits", [o.sound_speed for o in outcomes])
    assert campaign.TOUCHING < min(outcome.least_distance for outcome in outcomes) < 2


@pytest.mark.slow
def test_rough_runs_give_no_fault():
    assert [campaign.rough_run(seed) for seed in range(30)] == [{}] * 30


def test_a_joint_that_is_pushed_back_to_where_it_turned_round_is_not_taken_for_blocked():
    assert campaign.rough_run(473) == {}
