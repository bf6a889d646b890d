"""The safety tests that every kind of robot must pass. Each is judged by the true state."""

import math

import numpy as np
import pytest
from helpers import below
from machines import under_way

from eso_consensus import load_scenario, simulate

KINDS = ["effort", "velocity", "position", "base", "multirotor"]
every_kind = pytest.mark.parametrize("kind", KINDS)
SERVOS = KINDS[1:]  # whose stop holds them still


def expect_stop(group, kind):
    """A joint by effort is let go, and any other robot stands."""
    group.run(4 if kind == "multirotor" else 1.2)
    group.run(0.4)
    if kind == "effort":
        assert set(group.commands["a"]) == {0}
    else:
        below(0.01, "speed", group.speeds["a"])


@every_kind
def test_disarming_stops_it(kind):
    group = under_way(kind)
    group.agents["a"].disarm()
    expect_stop(group, kind)
    assert not group.faults


@every_kind
@pytest.mark.parametrize(
    "wrong, fault",
    [
        (lambda y: None, "stale"),
        (lambda y: y * math.nan, "bad readings"),
        (lambda y: y + 20, "bad readings"),
    ],
    ids=["silent", "NaN", "a jump"],
)
def test_a_failed_sensor_stops_it(kind, wrong, fault):
    group = under_way(kind)
    group.machines["a"].reads = lambda time, reading: wrong(reading)
    below(0.33, "seconds to the fault", group.run(1, until=lambda: group.faults))
    expect_stop(group, kind)
    assert group.faults == {"a": fault}


@every_kind
def test_a_robot_that_is_blocked_does_not_respond(kind):
    group = under_way(kind, noise=0.0005)
    machine = group.machines["a"]
    machine.step = lambda time, step, command: None
    random = np.random.default_rng(0)
    machine.reads = lambda time, reading: reading + random.normal(0, 0.0003, len(reading))
    below(2.5, "seconds to the fault", group.run(3, until=lambda: group.faults))
    assert group.faults == {"a": "no response"}


@pytest.mark.parametrize("kind", SERVOS)
def test_a_driver_that_keeps_its_last_command_does_not_respond(kind):
    group = under_way(kind)
    machine = group.machines["a"]
    sound_step = machine.step
    machine.step = lambda time, step, command: sound_step(time, step, None)
    goal, _ = group.agents["a"].reference
    group.agents["a"].set_reference([-goal[0], *goal[1:]])
    group.run(5, until=lambda: group.faults)
    assert group.faults == {"a": "no response"}


@every_kind
def test_a_wrong_sign_runs_away(kind):
    group = under_way(kind)
    machine = group.machines["a"]
    sound_step = machine.step
    about = 2 * machine.y if kind == "position" else 0

    def mirrored(time, step, command):
        sound_step(time, step, None if command is None else (about - np.array(command)).tolist())

    machine.step = mirrored
    below(1.5, "seconds to the fault", group.run(3, until=lambda: group.faults))
    assert group.faults == {"a": "runaway"}


def test_a_rehearsal_bears_no_longer_a_silence_than_a_node():
    """A base's driver counts as silent after 0.2 s, which is four fifths of its stale_timeout."""
    sets = "duration=20", "defaults.hardware.stand_in.dropout=0.7"
    result = simulate(load_scenario("formation", sets))
    causes = {fault.cause[:30] for fault in result.faults.values() if fault.kind == "stale"}
    assert causes == {"no fresh measurement for 0.2 s"}
