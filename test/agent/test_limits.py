"""Hardware agents move gently, hold their loads, and stay within their limits."""

import json

import numpy as np
import pytest
from helpers import DATA, below, summary
from loaded_joints import RATE, Joints

from eso_consensus import load_scenario, simulate
from eso_consensus.cli.main import main

HARDWARE = DATA / "hardware.yaml"
GENTLE = "version=2", "defaults.speed_limit=0.5", "defaults.acceleration_limit=1"


def test_loaded_joints_that_start_3_rad_apart_agree_within_the_speed_limit():
    joints = Joints(*GENTLE, "reference=null", starts=(-1.5, 0.4, 1.5), gain=15)
    joints.run(0.7)  # they take up their loads
    joints.run(8)
    below(0.6, "speed", joints.speeds)
    below(0.02, "spread", np.ptp(joints.y))
    assert not joints.faults


@pytest.mark.parametrize("limits", [GENTLE, ("version=2",)], ids=["limited", "unlimited"])
def test_loaded_joints_that_start_together_stay_there(limits):
    joints = Joints(*limits, "reference=null", starts=(1.2, 1.2, 1.2), gain=15)
    joints.run(3)
    below(0.02, "distance from the start", np.subtract(joints.y, 1.2))


def test_the_limits_hold_when_the_reference_steps_and_a_neighbour_leaves_and_joins():
    joints, speeds = Joints(*GENTLE).settle(), []
    middle = joints.agents[1]
    for event in lambda: joints.agent.set_reference(-30), middle.disarm, middle.arm:
        event()
        joints.run(2)
        speeds += [row[0::2] for row in joints.speeds]
    below(0.6, "speed", speeds)
    window = RATE // 5  # over less, a count of the encoder shows
    below(1.2, "acceleration", np.subtract(speeds[window:], speeds[:-window]) * 5)
    assert np.abs(speeds).max() > 0.45 and not joints.faults


@pytest.mark.parametrize("overrides", [GENTLE, ("version=2",), ("version=1",)], ids=range(3))
def test_it_waits_short_of_a_position_limit_and_says_so(overrides):
    joints = Joints(*overrides, "agents.left.hardware.position_limits=[-2, 1.4]").settle()
    joints.agent.set_reference(5)
    joints.run(4)
    assert 1.3 < joints.y[0] <= np.max(joints.path, axis=0)[0] < 1.4 and not joints.faults
    assert "position_limits" in joints.agent.warnings()[-1]
    joints.agent.set_reference(1)
    joints.run(1.5)
    assert joints.y[0] < 1.3 and not any("position_limits" in w for w in joints.agent.warnings())


def test_the_anchor_does_not_run_ahead_of_a_joint_that_is_held():
    joints = Joints(*GENTLE, "defaults.hardware.blocked_timeout=.inf").settle()
    joints.agent.set_reference(9)
    for _ in range(4 * RATE):
        joints.first.y[0], joints.first.v[0] = 1.0, 0.0
        joints.run(1 / RATE)
    assert max(joints.y) < 1.4 and not joints.faults


@pytest.mark.parametrize(
    "overrides, anchored",
    [(["version=2"], True), (["version=null"], True), (["version=1"], False)]
    + [(["version=2", "protocol.scale.rule=geometric"], False)],
)
def test_the_anchor_is_on_for_hardware_unless_the_papers_law_is_asked_for(overrides, anchored):
    assert (load_scenario(HARDWARE, overrides).agents["left"].anchor_gain > 0) == anchored


@pytest.mark.slow
def test_a_hardware_scenario_is_rehearsed_as_it_stands_and_repeats(tmp_path):
    assert main(["simulate", str(HARDWARE), f"--out={tmp_path}"]) == 0
    again = simulate(load_scenario(tmp_path / "scenario.yaml"))
    np.testing.assert_allclose(again.outputs[-1], [0.5, 0.5, 0.8], atol=0.03)
    assert again.spread == summary(tmp_path)["spread"] and again.scenario.duration == np.inf


def test_a_kick_past_the_limits_latches_and_shows(tmp_path, capsys):
    sets = "defaults.hardware.position_limits=[-2, 2]", "duration=6"
    sets += ("agents.middle.hardware.stand_in.kicks=[{time: 4, change: [0, 25]}]",)
    assert (
        main(["simulate", str(HARDWARE), *(f"--set={s}" for s in sets), f"--out={tmp_path}"]) == 1
    )
    ((name, fault),) = summary(tmp_path)["faults"].items()
    assert (name, fault["kind"]) == ("middle", "position limit") and 4 < fault["time"] < 4.2
    assert "fault in middle (position limit)" in capsys.readouterr().out
    assert fault["cause"] in json.dumps(summary(tmp_path)["warnings"])


def test_a_rehearsed_restart_drops_the_load_and_rejoins():
    restart = "faults.restarts=[{agent: middle, time: 6, downtime: 1}]"
    result = simulate(
        load_scenario(HARDWARE, ["version=2", restart, "duration=16", "on_member_loss=go_on"])
    )
    away = (result.time > 6.1) & (result.time < 7)
    assert not result.commands[away, 1].any() and result.spreads[away].max() > 0.3
    assert result.converged


def test_a_stand_in_that_loses_every_sample_never_drives():
    lost = "agents.left.hardware.stand_in.dropout=1"
    assert not simulate(load_scenario(HARDWARE, [lost, "duration=1"])).commands[:, 0].any()
