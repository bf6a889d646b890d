"""A robot whose reading is far from its output: a pressure in Pa, for a depth in m."""

import numpy as np
import pytest
from helpers import from_starts

from eso_consensus import Plant, Robot, load_scenario
from eso_consensus.design.duration import expected_settling
from eso_consensus.design.line import value_range
from eso_consensus.design.review import design_warnings

SURFACE = 101325.0  # Pa
PER_METRE = 9810.0


class Hull(Plant):
    order = 1

    def derivative(self, x, u, w):
        return [PER_METRE * (0.8 * u - 0.05)]  # weaker than the agent thinks, and buoyant


class Diver(Robot):
    stand_in = Hull

    def outputs(self, reading):
        return [(reading[0] - SURFACE) / PER_METRE]

    def stop(self):
        return [0.0]


class Gauge(Diver):
    def outputs(self, reading):
        return [np.tanh(reading[0])]


def divers(interface, starts):
    hardware = {"interface": interface, "position_limits": [0, 20]}
    return {
        "graph": {"edges": [["a", "b"]]},
        "duration": 40,
        "defaults": {"rate": 20, "input_gain": 1, "command_limit": 1, "speed_limit": 0.4}
        | {"hardware": hardware},
        "agents": {
            name: {"hardware": {"stand_in": {"initial_state": [start]}}}
            for name, start in zip("ab", starts, strict=False)
        },
    }


def test_estimates_are_those_of_a_robot_that_reads_its_output():
    depths = np.array([3.0, 7.0])
    converted = load_scenario(divers(Diver, SURFACE + PER_METRE * depths))
    direct = load_scenario(divers("effort", depths), ["defaults.order=1"])
    assert expected_settling(converted) == pytest.approx(expected_settling(direct), abs=0.5)
    assert value_range(converted) == value_range(direct)


@pytest.mark.slow
@pytest.mark.parametrize(
    "starts, least, most",
    [([], 5, 15), ([130000, 170000], 2.9, 8.2)],  # those readings are 2.9 and 7 m
    ids=["none given", "given"],
)
def test_random_starts_lie_within_the_limits_of_the_output(starts, least, most):
    results = from_starts(divers(Diver, starts), 5)
    assert all(result.converged for result in results)
    assert all(least < depth < most for result in results for depth in result.outputs[0])


def test_a_start_that_is_given_as_an_output_is_warned_of():
    overrides = ["duration=100", "defaults.hardware.noise=0.001"]
    scenario = load_scenario(divers(Diver, [3, SURFACE + PER_METRE * 3]), overrides)
    (warning,) = design_warnings(scenario)
    assert warning.startswith("a: its stand-in starts outside position_limits, at -10.33.")


def test_a_start_that_no_reading_gives_does_not_keep_the_scenario_from_loading():
    (start,) = load_scenario(divers(Gauge, [])).agents["a"].simulated.initial_state
    assert 5 < start < 15
