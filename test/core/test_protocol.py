"""The loop in the docstring of `core/protocol.py`, with nothing of the package but `core`."""

import numpy as np
from helpers import FAN
from scipy.integrate import solve_ivp

from eso_consensus import load_scenario, simulate
from eso_consensus.core.codec import Codec, Encoders
from eso_consensus.core.coupling import Linear
from eso_consensus.core.law import Law
from eso_consensus.core.links import Graph, PerfectLinks
from eso_consensus.core.observer import Observer
from eso_consensus.core.protocol import Protocol

STEP, SAMPLES, PERIODS = 0.005, 10, 60
P, Q = np.arange(11, 16), np.arange(2.2, 3.1, 0.2)
STARTS = [[2.1, -3.2, 0.6, 3.7, -1.4], [-1.3, 0.8, 2.9, -2.2, 1.1], [3.4, -2.5, -4.1, 1.5, 4.2]]


def pendulums(time, flat, u):
    angle, speed, torque = flat.reshape(3, 5)
    gravity = P * np.sin(angle) + Q * np.cos(angle)
    return np.ravel([speed, torque - gravity, u - torque + np.sin(2 * time)])


def test_the_core_alone_sends_the_symbols_of_the_papers_example():
    rows = np.arange(5)
    ends = np.array([[int(i[1]) - 1, int(j[1]) - 1] for i in FAN for j in sorted(FAN[i])])
    encoder = Encoders(Codec(max_symbol=10, initial=10, decay=0.93, floor=1e-9), 5)
    links = PerfectLinks(Graph(ends, np.ones(len(ends)), 5), rows, encoder, Linear(), scale=4)
    observer = Observer([(4, 6, 4, 1)] * 5, [0.01] * 5, STEP)
    protocol = Protocol(observer, np.tile([5, 5, 15, 25], (5, 1)), Law([(4, 4)] * 5), links)

    state, time, symbols = np.ravel(STARTS), 0.0, []
    for _ in range(PERIODS):
        protocol.steer(protocol.couple())
        for _ in range(SAMPLES):
            u = protocol.command()
            protocol.apply(u)
            state = solve_ivp(pendulums, (time, time + STEP), state, args=(u,), rtol=1e-9).y[:, -1]
            time += STEP
            protocol.measure(state[:5], STEP)
        protocol.encode(protocol.value(), np.ones(5, bool))
        symbols.append(links.symbols)

    result = simulate(load_scenario("paper/levels", ["defaults.rate=200", "duration=3"]))
    assert np.array_equal(symbols, result.symbols[1:]) and np.any(symbols)
    np.testing.assert_allclose(state[:5], result.outputs[-1], atol=1e-4)
