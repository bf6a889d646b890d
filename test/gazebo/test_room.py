"""Bases with Gazebo's own lidars and poses on a slippery floor, judged by its true poses."""

import pytest
import test_worlds
from helpers import below
from test_worlds import short_trial

from gazebo_tools.simulation import NO_RENDERING, can_render
from gazebo_tools.truth import BASES_TOLERANCE, TOUCHING

pytestmark = test_worlds.pytestmark
# The drive is short, and ash's straight way cuts the corner of the box.
PLACES = {"ash": [-0.65, -0.5], "birch": [-1.7, 0.3], "cedar": [-1.6, -1.2]}


def has_arrived(run):
    """The agents' spread leaves out the reference, so it may be small while they still drive."""
    return run.spread < 0.02 and run.simulation.truth().final_spread < BASES_TOLERANCE / 2


def test_bases_pass_a_box_and_arrive_although_their_wheels_slip(tmp_path):
    if not can_render():
        pytest.skip(NO_RENDERING)
    offsets = [f"agents.{name}.offset={place}" for name, place in PLACES.items()]
    with short_trial("room", tmp_path, *offsets, speed=0.3) as run:
        run.until_all_say("engaged")
        run.run_for(1.0)
        run.until(lambda: has_arrived(run), "arrival")
        truth = run.simulation.truth()
        odometry_error = max(run.odometry_errors())
    below(BASES_TOLERANCE, "true spread", truth.final_spread)
    print(f"measured: least gap {truth.least_gap:.3f}, error of odometry {odometry_error:.3f}")
    assert odometry_error > BASES_TOLERANCE, "odometry alone would have been good enough"
    assert truth.least_gap > 0
    assert truth.least_distance > TOUCHING
    assert all("waits for a first pose" in complaint for complaint in run.complaints)
