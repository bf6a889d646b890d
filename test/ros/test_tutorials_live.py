"""The tutorials' commands that start ROS 2 nodes."""

import numpy as np
import pytest
from controllers import Arm
from live import until
from tutorials import command, save_files


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def type_in(lab, tutorial, job):
    typed = command(tutorial, job)
    process = lab.cli(*typed.arguments)
    assert process.finish() == 0, process.text
    typed.check(process.text)


def test_the_pendulums(lab):
    run = lab.cli("run", "five_pendulums", "--speed=0")  # what scripts/demo starts, but unpaced
    assert run.finish() == 0
    demo = command("pendulums", "scripts/demo")
    demo._replace(shown=demo.shown[-2:]).check(run.text, exact_numbers=True)


@pytest.mark.alone
def test_the_arms(lab):
    probe = lab.probe()
    arms = [Arm(probe, f"arm{i}", "position", [0.2 * i] * 6) for i in range(3)]
    type_in(lab, "arms", "init")
    run = lab.cli(*command("arms", "run").arguments)
    run.reach(1)
    type_in(lab, "arms", "status")
    type_in(lab, "arms", "enable")
    until(lambda: np.ptp([arm.pose for arm in arms], axis=0).max() < 0.01, "one pose")
    type_in(lab, "arms", "disable")
    run.ctrl_c()
    run.finish()


@pytest.mark.alone
def test_your_own_robot(lab):
    save_files("your-own", lab.folder)
    run = lab.cli(*command("your-own", "run").arguments)
    run.reach(1)
    type_in(lab, "your-own", "enable")
    until(lambda: run.spread() < 0.01, "one level")
    run.ctrl_c()
    run.finish()


@pytest.mark.alone
def test_the_beam(lab):
    run = lab.cli(*command("carry", "run").arguments)
    run.reach(1)
    type_in(lab, "carry", "enable")
    type_in(lab, "carry", "move")
    run.ctrl_c()
    run.finish()
