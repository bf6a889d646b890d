"""The warning about a loop that oscillates too slowly for the fault, judged by true motion."""

import math

import numpy as np
import pytest
from machines import COUNT, Group, Hand, Servo

SWUNG = "swung to and fro"
BY_VELOCITY = {"interface": "velocity", "resolution": COUNT}


def has_warned(agent):
    return any(SWUNG in warning for warning in agent.warnings())


@pytest.mark.parametrize(("delay", "oscillates"), [(0.0, True), (0.5, False)])
def test_it_warns_while_the_delay_is_too_low_and_its_mend_works(delay, oscillates):
    """The drive lags by 0.3 s, has 0.1 s of dead time, and is 30% stronger than stated."""
    keys = {
        "graph": {"edges": [["a", "b"]]},
        "reference": {"value": 0.5, "pinned": ["a"]},
        "defaults": {"rate": 50, "speed_limit": 0.5, "hardware": {**BY_VELOCITY, "delay": delay}},
    }
    sluggish = Servo([0.0], "velocity", lag=0.3, delay=5, gain=1.3)
    group = Group(keys, {"a": Servo([0.0], "velocity"), "b": sluggish})
    group.run(20)
    group.run(5)
    assert not group.faults
    assert (np.ptp(group.paths["b"]) > 0.05) == oscillates
    assert has_warned(group.agents["b"]) == oscillates
    assert not has_warned(group.agents["a"])


@pytest.mark.parametrize("hertz", [0.3, 0.6, 1.0])
def test_a_robot_that_is_led_to_and_fro_gets_no_warning(hertz):
    """The hand's top speed is most of the follower's limit, so the command swings widely."""
    turn_rate = 2 * math.pi * hertz
    hand = Hand(lambda time: [0.9 / turn_rate * (1 - math.cos(turn_rate * time))])
    follower = {"speed_limit": 1, "command_limit": 1, "hardware": {"delay": 0.04}}
    keys = {
        "graph": {"directed": True, "edges": [["lead", "arm"]]},
        "defaults": {"rate": 50, "hardware": BY_VELOCITY},
        "agents": {"lead": {"passive": True}, "arm": follower},
    }
    group = Group(keys, {"lead": hand, "arm": Servo([0.0], "velocity", gain=0.8)})
    group.run(10)
    group.run(15)
    assert group.speeds["arm"] > 0.5 and not group.faults
    assert not has_warned(group.agents["arm"])
