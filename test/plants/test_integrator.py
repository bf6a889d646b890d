"""Plants are integrated truly, however stiff they are, against SciPy's Radau method."""

import numpy as np
import pytest
import textbook
from scipy.integrate import solve_ivp

from eso_consensus.plants.models import Joint, Pendulum
from eso_consensus.robots.kinds import simulator_of

PLANTS = {
    "a current of 1 ms": (textbook.Motor(), "textbook:Motor", {}, [1, 0, 0]),
    "a current of 1 µs": (textbook.Motor(2e-6), "textbook:Motor", {"inductance": 2e-6}, [1, 0, 0]),
    "a resonance at 50 Hz": (
        textbook.Oscillator(1e5, 20),
        "textbook:Oscillator",
        {"stiffness": 1e5, "damping": 20},
        [1e-3, 0],
    ),
    "a spring that stiffens on the way": (
        textbook.Oscillator(0, 100, 1e12),
        "textbook:Oscillator",
        {"stiffness": 0, "damping": 100, "cubic": 1e12},
        [0, 0],
    ),
    "a shipped joint in honey": (Joint(damping=2000), "joint", {"damping": 2000}, [1, 0]),
    "a shipped pendulum at 50 Hz": (Pendulum(p=1e5), "pendulum", {"p": 1e5}, [1e-3, 0, 0]),
}


def rig(plant, start, rate=200):
    observer = {"epsilon": 4 / rate}
    scenario = textbook.load_ring(plant, [start] * 3, {"rate": rate, "observer": observer})
    return simulator_of([(scenario, "agent_1")])


@pytest.mark.slow
@pytest.mark.parametrize("case", PLANTS)
def test_a_stiff_plant_follows_an_implicit_solver(case):
    model, name, keys, start = PLANTS[case]
    simulator = rig({"model": name, **keys}, start)
    truth = [np.array(start, float)]
    found = [truth[0]]
    for u in np.random.default_rng(0).uniform(50, 150, 30):

        def rate(_, x, u=u):
            return model.derivative(x, u, 0.0)

        truth.append(
            solve_ivp(rate, (0, 0.005), truth[-1], "Radau", rtol=1e-9, atol=1e-12).y[:, -1]
        )
        simulator.advance(np.array([u]))
        found.append(simulator.state[:, 0].copy())
    errors = np.abs(np.subtract(found, truth)).max(axis=0)
    assert (errors < 0.01 * np.ptp(truth, axis=0)).all()


def test_a_disturbance_that_is_quicker_than_the_samples_is_not_aliased():
    wave = {"amplitude": 1000, "angular_frequency": 800 * np.pi, "phase": np.pi / 2}
    simulator = rig({"model": "chain", "order": 1, "disturbance": wave}, [0])
    simulator.advance(np.zeros(1))
    assert simulator.outputs[0] == pytest.approx(0, abs=1e-6)  # after two whole waves


def test_a_stiff_plants_first_derivatives_are_found():
    simulator = rig({"model": "textbook:Motor"}, [1, 3, 0.5])
    np.testing.assert_allclose(simulator.initial_derivatives(), [[1, 3]], rtol=1e-6)
