"""Quadrotors under Gazebo's own velocity controller, judged by its true poses."""

import numpy as np
import test_worlds
from helpers import below
from test_worlds import kill_agent, short_trial

pytestmark = test_worlds.pytestmark
TRIANGLE = [[1, 0, 1.5], [-0.5, 0.866, 1.5], [-0.5, -0.866, 1.5]]


def test_three_form_a_triangle_in_a_wind_and_a_killed_agents_stays_in_the_air(tmp_path):
    with short_trial("quadrotors", tmp_path, speed=0.5) as run:
        run.until_all_say("engaged")
        run.run_for(1.0)
        run.until(lambda: run.spread < 0.02, "the triangle")
        run.run_for(4.0)  # the agents' spread leaves out the reference, which they near last
        positions = run.simulation.truth().outputs
        below(0.05, "distance from the corners", np.linalg.norm(positions[-1] - TRIANGLE, axis=1))
        gaps = (positions - np.roll(positions, 1, axis=1)) / [1, 1, 3]
        least = np.linalg.norm(gaps, axis=2).min()
        print(f"measured: least clearance {least:.3f}")
        assert least >= 0.6 and not run.complaints

        kill_agent(run, "kite")
        run.until(lambda: "[kite.guard]: the agent is silent" in run.log, "the guard")
        run.run_for(2.0)
        drift = run.simulation.truth().outputs[-1, 0] - positions[-1, 0]
        below(0.05, "change of height without an agent", drift[2])
        print(f"measured: drift in 2 s {np.linalg.norm(drift):.2f}")
        assert drift @ [1.5, -1, 0] > 0.1, "a hover is no position hold, so the wind must show"
