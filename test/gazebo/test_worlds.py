"""A short form of each world, judged by Gazebo's true poses. The benchmark has the long ones."""

import os
import re
import time
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pytest
from helpers import below

from gazebo_tools.simulation import INSTALL, launcher
from gazebo_tools.trials import trial
from gazebo_tools.truth import TOUCHING

pytestmark = [
    pytest.mark.alone,
    pytest.mark.skipif(not launcher().exists(), reason=f"Gazebo is not set up: run {INSTALL}"),
]
# Gazebo waits for nobody, so it runs slowly enough for a busy host. The life of a process is
# judged on the wall clock, and gets the longest timeout. All that follows /clock is derived.
SPEED = 0.25
PATIENT_GUARD = "defaults.hardware.guard_timeout=1"
DOMAIN = {"ROS_DOMAIN_ID": str(100 + os.getpid() % 2)}  # the other tests use those below 100


@contextmanager
def short_trial(name, folder, *overrides, speed=SPEED, paused=False):
    with trial(name, folder, speed, [PATIENT_GUARD, *overrides], paused, environment=DOMAIN) as run:
        try:
            yield run
        finally:
            print(run.log)


def check_agreement(run, within):
    """The agents say when they have arrived, and Gazebo says whether that is so."""
    scenario = run.simulation.scenario
    run.until(lambda: run.spread < scenario.tolerance / 2, "agreement", scenario.duration)
    run.run_for(1.0)
    # The agents' spread leaves out the reference, which they may still be nearing.
    run.until(lambda: run.simulation.truth().final_spread < 0.9 * within, "true agreement", 5)
    truth = run.simulation.truth()
    assert truth.spreads[0] > 10 * within
    below(within, "true spread", truth.final_spread)
    assert not run.complaints
    return truth


def check_reset(run):
    run.reset()
    run.until_all_say("the time on /clock went back")
    run.run_for(0.5)
    limit = min(agent.speed_limit for agent in run.simulation.scenario.agents.values())
    below(limit, "speed after the reset", run.simulation.truth().top_speed)
    assert not re.search(r"agent\]: fault", run.log)


def recent_speed(run, name):
    truth = run.simulation.truth()
    track = truth.outputs[-10:, list(run.simulation.scenario.agents).index(name)]
    return np.linalg.norm(track[-1] - track[0]) / np.ptp(truth.times[-10:])


def kill_agent(run, name):
    for child in psutil.Process(run.agents.pid).children():
        with suppress(psutil.NoSuchProcess):
            words = child.cmdline()
            if "agent" in words and words[words.index("agent") + 2] == name:
                return child.kill()
    raise AssertionError(f"{name} has no agent")


def test_pendulums_agree_by_effort_and_a_reset_disarms_them(tmp_path):
    with short_trial("pendulums", tmp_path, "reference.value=0.5", "protocol.gain=6") as run:
        run.until_all_say("engaged")
        run.run_for(1.0)
        check_agreement(run, 0.01)
        check_reset(run)


def test_arms_agree_by_position_from_a_paused_start_and_across_a_pause(tmp_path):
    with short_trial("arms", tmp_path, paused=True) as run:
        run.until_all_say("warming up")
        time.sleep(2)
        run.set_paused(False)
        run.until_all_say("engaged")
        run.run_for(0.5)
        run.pause_for(2)
        check_agreement(run, 0.01)
    assert "the simulator is paused" in run.log and not run.summary["warnings"]


def test_arms_agree_by_effort_with_a_topic_for_each_joint(tmp_path):
    with short_trial(
        "arms_effort", tmp_path, "reference.value=[0.4, -0.2, -0.1]", speed=0.4
    ) as run:
        run.until_all_say("engaged")
        run.run_for(1.0)
        check_agreement(run, 0.01)


def test_bases_form_a_pentagon_on_odometry_and_a_killed_agents_base_stops(tmp_path):
    """Each takes the corner that is nearest to it, so that the drive is short."""
    corners = {
        "ash": [-0.8, 0],
        "birch": [-0.247, -0.761],
        "cedar": [0.647, -0.47],
        "elm": [0.647, 0.47],
        "fir": [-0.247, 0.761],
    }
    offsets = [f"agents.{name}.offset={corner}" for name, corner in corners.items()]
    with short_trial("bases", tmp_path, "duration=70", *offsets, speed=0.4) as run:
        run.until_all_say("engaged")
        run.run_for(1.0)
        assert check_agreement(run, 0.08).least_distance > TOUCHING
        check_reset(run)

        run.simulation.arm()
        run.until(lambda: recent_speed(run, "ash") > 0.05, "ash to drive again")
        kill_agent(run, "ash")
        run.until(lambda: "[ash.guard]: the agent is silent" in run.log, "the guard")
        run.run_for(1.0)
        below(0.005, "speed without an agent", recent_speed(run, "ash"))
