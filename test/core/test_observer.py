import math

import numpy as np
import pytest
from helpers import below, needs
from scipy.linalg import expm

from eso_consensus.core.observer import Observer, correction_gains, transition
from eso_consensus.design.tuning import noise_gains, observer_gains

ORDERS = range(1, 6)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("epsilon", [0.01, 0.1])
@needs("pyadrc")
def test_agrees_with_pyadrc(order, epsilon):
    import pyadrc

    step, gain = 0.005, 3.0
    theirs = pyadrc.StateSpace(order, step, gain, w_cl=1.0, k_eso=1 / epsilon)
    ours = Observer([observer_gains(order)], [epsilon], step)
    errors = []
    for output, command in np.random.default_rng(0).normal(size=(500, 2)):
        theirs(output, command, 0.0)
        ours.state[0, -1] = gain * command
        ours.update(output, step)
        errors.append(ours.state[0, :-1] - theirs.eso_states.ravel())
    below(1e-9, "error", errors)


@pytest.mark.parametrize("order", ORDERS)
def test_transition_is_the_matrix_exponential(order):
    matrix = np.eye(order + 2, k=1)
    matrix[order, -1], matrix[order - 1, -1] = 0, 1
    np.testing.assert_allclose(transition(order, 0.3), expm(0.3 * matrix), atol=1e-14)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("step", [1e-3, 5e-3, 0.05])
def test_poles_are_the_continuous_ones_mapped_by_exp(order, step):
    poles = -np.arange(1.0, order + 2)
    gain = correction_gains(tuple(np.poly(poles)[1:]), 0.01, step) * step ** np.arange(order + 1)
    phi = transition(order, 1.0)[:-1, :-1]
    wanted = np.poly(np.exp(poles * step / 0.01))
    np.testing.assert_allclose(np.poly(phi - np.outer(gain, phi[0])), wanted, atol=1e-9)


@pytest.mark.parametrize("order", ORDERS)
def test_is_exact_for_constant_dynamics_at_uneven_steps(order):
    observer, time = Observer([observer_gains(order)], [0.05], 0.005), 0.0
    observer.state[0, -1] = 2.0  # so that F = 1 in y^(r) = 3
    for step in np.random.default_rng(1).uniform(0.001, 0.012, 500):
        time += step
        observer.update(3 * time**order / math.factorial(order), step)
    truth = [3 * time**k / math.factorial(k) for k in range(order, 0, -1)]
    np.testing.assert_allclose(observer.state[0, :-1], [*truth, 1.0], rtol=1e-6)


def test_predicted_noise_matches_a_noisy_run():
    observer, values = Observer([(4.0, 6.0, 4.0, 1.0)], [0.05], 0.005), []
    for noise in np.random.default_rng(2).normal(size=20000):
        observer.update(noise, 0.005)
        values.append(observer.state[0, :-1] @ [[4, 0], [4, 4], [1, 4], [0, 1]])
    predicted = noise_gains((4.0, 4.0), (4.0, 6.0, 4.0, 1.0), 0.05, 0.005)
    np.testing.assert_allclose(np.std(values, axis=0), predicted, rtol=0.1)
