"""Sensors that lie and drivers that misbehave, on three loaded joints."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from helpers import DATA, below
from loaded_joints import RATE, VERSIONS, Joints
from machines import COUNT

from eso_consensus import load_scenario
from eso_consensus.scenario.schema import Kick
from eso_consensus.sim.loop import run_together

both_versions = pytest.mark.parametrize("version", VERSIONS.values(), ids=VERSIONS)


def on_first(flaw):
    return lambda i, t, y: flaw(t, y) if i == 0 else [y]


def ride(joints, what, seconds, readings):
    joints.run(seconds, readings)
    assert not joints.faults, what
    below(0.03, f"motion after {what}", joints.motion)


@both_versions
def test_brief_flaws_are_ridden_through(version):
    joints = Joints(*version).settle()
    for wrong in math.nan, 0.0:
        ride(joints, f"one {wrong}", 1, on_first(lambda t, y, w=wrong: [w if t == 0 else y]))
    assert not joints.agent.warnings()
    second = on_first(lambda t, y: [y, 0.0] if round(t * RATE) % 20 == 0 else [y])
    ride(joints, "a second publisher", 2, second)
    assert "second publisher" in joints.agent.warnings()[0]


@both_versions
def test_flaws_of_any_size_and_length_on_all_joints_at_once(version):
    joints, rng = Joints(*version).settle(), random.Random(0)
    for size in math.inf, -40, 1.5, 0.2, -0.04, 0.025, -0.012, None:
        for length in 1, 5, 28:

            def readings(i, t, y, size=size, length=length):
                return [y + (size or rng.uniform(-3, 3)) if t < length / RATE else y]

            ride(joints, f"{length} readings off by {size or 'chance'}", 0.35, readings)


@both_versions
def test_a_second_publisher_does_no_harm_from_the_first_sample_on(version):
    joints = Joints(*version)
    joints.run(3, on_first(lambda t, y: [0.0, y] if round(t * RATE) % 20 == 0 else [y]))
    assert not joints.faults and joints.agent.state == "engaged"
    assert joints.agent.estimates[0] == pytest.approx(joints.y[0], abs=0.01)
    assert np.abs(joints.speeds).max() < 3


@both_versions
def test_pushes_collisions_and_speed_are_no_bad_readings(version):
    joints = Joints(*version, "defaults.acceleration_limit=.inf").settle()
    for push in 3, -3, 12:
        joints.first.v[0] += push
        joints.run(0.03)
        joints.first.v[0] *= -0.5 if push == 12 else 1  # it bounces off something
        joints.run(0.8)
    joints.agent.set_reference(60)
    joints.run(3)
    assert np.abs(joints.speeds).max() > 15
    assert not joints.faults and not any("implausible" in w for w in joints.agent.warnings())


@both_versions
@pytest.mark.parametrize("size", [1.5, -0.06])
def test_a_lasting_jump_is_a_fault(version, size):
    joints = Joints(*version).settle()
    below(0.3, "time to the fault", joints.until_fault(1, on_first(lambda t, y: [y + size])))
    assert joints.faults == ["bad readings"] and joints.motion < 0.03


@pytest.mark.parametrize(
    "overrides",
    [*VERSIONS.values(), ("version=2", "protocol.gain=1", "defaults.speed_limit=0.5")],
    ids=[*VERSIONS, "slow"],
)
@pytest.mark.parametrize("noise, move", [(0, 0.5), (1, -0.5)])
def test_a_frozen_reading_is_a_fault(overrides, noise, move):
    joints, rng = Joints(*overrides).settle(), random.Random(0)
    frozen = round(joints.y[0] / COUNT)
    joints.agent.set_reference(1 + move)
    flaw = on_first(lambda t, y: [COUNT * (frozen + rng.randint(-noise, noise))])
    below(2, "time to the fault", joints.until_fault(3, flaw))
    assert joints.faults == ["no response"] and "hardware.friction" in joints.agent.fault


@both_versions
@pytest.mark.parametrize(
    "factor, kind, within",
    [(8, "oscillation", 2), (5, "oscillation", 2), (15, "oscillation", 2)]
    + [(-1, "runaway", 0.5), (-0.5, "runaway", 0.5), (-4, "runaway", 0.5)],
)
def test_a_wrong_gain_is_a_fault(version, factor, kind, within):
    joints = Joints(*version, gain=22 * factor)
    joints.run(1, until=lambda: joints.agent.state == "engaged")
    below(within, "time to the fault", joints.until_fault(3))
    assert joints.faults == [kind] and "input_gain" in joints.agent.fault


@pytest.mark.parametrize("factor, speed", [(-1, 16), (-0.5, 10)])
def test_a_wrong_sign_is_stopped_before_its_lack_of_progress_would_show(factor, speed):
    joints = Joints("version=2", gain=22 * factor)
    joints.until_fault(3)
    below(speed, "speed at the fault", joints.first.speed)


@both_versions
@pytest.mark.parametrize("start", [1.0, 0.3, 0.0], ids=["falling", "swinging", "hanging"])
def test_a_deaf_driver_is_a_fault_before_it_wakes(version, start):
    joints = Joints(*version, gain=0, starts=(start, 1, 1))
    below(1, "time to the fault", joints.until_fault(3))
    assert "not active" in joints.agent.fault
    joints.first.gain = 22
    joints.run(1)
    assert list(joints.first.commands) == [0, 0]


@pytest.mark.parametrize("start", [-1, -0.5, 0, 0.5, 1])
def test_a_heavy_joint_that_is_armed_in_mid_swing_is_caught(start):
    for speed in -6, -4, 4, 6:
        joints = Joints("version=2", gain=13.2, weight=36, starts=(start, 1, 1))
        joints.first.v[0] = speed
        joints.run(1.5)
        assert not joints.faults and abs(joints.first.v[0]) < 1, speed


def rough_rehearsals(overrides, seeds):
    """Friction and stiction to 15% of the limit, gains 40% off, jitter, losses and pushes."""
    scenario = load_scenario(DATA / "hardware.yaml", ["duration=8", *overrides])
    for seed in seeds:
        rng, agents = np.random.default_rng(seed), {}
        for name, spec in scenario.agents.items():
            gain = 22 * rng.choice([0.6, 1.4, rng.uniform(0.6, 1.4)])
            stiction = 0.15 * 4 * gain * rng.choice([1, rng.random()])
            stand_in = replace(
                spec.hardware.stand_in,
                initial_state=(rng.uniform(-1.5, 1.5), 0.0),
                input_gain=gain,
                parameters={"stiction": stiction, "friction": stiction * rng.uniform(0.5, 1)},
                delay=0.005,
                jitter=0.002,
                dropout=0.05,
                kicks=tuple(Kick(rng.uniform(0, 7), (0, rng.choice([-3, 3]))) for _ in "123"),
            )
            agents[name] = replace(spec, hardware=replace(spec.hardware, stand_in=stand_in))
        yield replace(scenario, seed=seed, agents=agents)


@both_versions
@pytest.mark.slow
def test_no_false_fault_in_200_rough_rehearsals(version):
    results = run_together(list(rough_rehearsals([*version, "protocol.period=0.05"], range(200))))
    assert [result.faults for result in results] == [{}] * 200
    assert np.median([result.spreads[-1] for result in results]) < 0.1
