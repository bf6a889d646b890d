"""The integral term does not wind up behind an acceleration limit."""

import numpy as np
import pytest
from helpers import below
from machines import COUNT, Group, Pendulum, Servo

from eso_consensus import load_scenario
from eso_consensus.design.review import design_warnings

RING = {"shape": "ring", "size": 12}
CHAIN = {"shape": "path", "size": 6, "directed": True}
BY_EFFORT = {"input_gain": 22, "command_limit": 4, "hardware": {"resolution": COUNT}}
BY_POSITION = {"acceleration_limit": 0.3, "speed_limit": 1, "hardware": {"interface": "position"}}


def group_on(graph, defaults, *overrides, **reference):
    reference = {"value": 0, "pinned": ["agent_1"]} | reference
    return load_scenario({"graph": graph, "reference": reference, "defaults": defaults}, overrides)


@pytest.mark.slow
@pytest.mark.parametrize(
    "defaults, robot",
    [
        (BY_EFFORT | {"rate": 100, "acceleration_limit": 1}, lambda y: Pendulum(y, gain=28)),
        (BY_POSITION | {"rate": 25}, lambda y: Servo([y], lag=0.06)),
    ],
    ids=["by effort", "by position"],
)
def test_a_long_ring_with_a_gentle_ramp_settles_within_its_starts(defaults, robot):
    scenario = group_on(RING, defaults)
    assert scenario.protocol.integral_gain > 1
    starts = np.random.default_rng(0).uniform(-3, 3, RING["size"])
    group = Group(scenario, dict(zip(scenario.agents, map(robot, starts), strict=True)))
    group.run(35)
    paths = np.hstack(list(group.paths.values()))
    assert not group.faults
    below(0.05, "distance from the reference", paths[-100:])
    below(3, "distance from the middle", paths)


@pytest.mark.slow
@pytest.mark.parametrize("overrides", [[], ["protocol.integral_gain=1.4"]], ids=["derived", "high"])
def test_a_chain_with_a_gentle_ramp_follows_a_moving_reference(overrides):
    scenario = group_on(CHAIN, BY_POSITION | {"rate": 100}, *overrides, velocity=0.1)
    group = Group(scenario, {name: Servo([0.0], lag=0.06) for name in scenario.agents})
    group.run(20)
    group.run(5)
    assert not group.faults
    below(0.05, "spread", np.ptp(np.hstack(list(group.paths.values())), axis=1))


@pytest.mark.parametrize(
    "graph, keys, warned",
    [(CHAIN, {}, True), (CHAIN, {"speed_limit": 1}, False), (RING, {}, False)],
)
def test_a_chain_that_nothing_bounds_is_warned_of(graph, keys, warned):
    warnings = design_warnings(group_on(graph, BY_EFFORT | keys, velocity=0.1))
    assert any("Give speed_limit" in warning for warning in warnings) == warned
