"""The tutorials' commands that need no ROS 2, typed into an empty folder."""

import subprocess
import sys

import pytest
from tutorials import PAGES, WITHOUT_ROS, commands, save_files

from eso_consensus import load_scenario, simulate

# test/ros/test_tutorials_live.py runs the first of these, and test/gazebo the last one's world.
ELSEWHERE = {"scripts/demo", "init", "run", "status", "enable", "disable", "scripts/gazebo"}
ELSEWHERE |= {"move"}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(PAGES))
def test_each_command_prints_what_its_tutorial_shows(name, tmp_path):
    save_files(name, tmp_path)
    assert {command.job for command in commands(name)} <= {*WITHOUT_ROS, *ELSEWHERE}
    offline = [command for command in commands(name) if command.job in WITHOUT_ROS]
    for command in offline:
        words = [sys.executable, "-m", "eso_consensus", *command.arguments]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        # Runs of simulated plants repeat in every release. Rehearsals of hardware may improve.
        command.check(done.stdout, exact_numbers=name == "pendulums")


def test_a_tank_that_holds_just_after_it_met_its_setpoint_keeps_its_level(tmp_path):
    save_files("your-own", tmp_path)
    wrong_sign = "agents.middle.hardware.stand_in.input_gain=-1"
    result = simulate(load_scenario(tmp_path / "pumps.yaml", [wrong_sign, "duration=10"]))
    assert list(result.faults) == ["middle"]
    assert result.outputs[-1, 2] == pytest.approx(0.48, abs=0.01)
