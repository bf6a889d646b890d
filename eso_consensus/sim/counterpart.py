"""The linear counterpart, whose outputs y* the protocol recovers as ε falls."""

from dataclasses import replace

import numpy as np
from scipy.linalg import expm

from ..assembly.setup import make_tuning
from ..assembly.wire import make_wire
from ..control.law import Law
from ..plants.simulator import PlantSimulator, columns_of, group_alike
from ..scenario.channels import split
from ..scenario.resolved import Scenario
from .networks import PerfectNetwork

ROUND_OFF = 1e-13  # stands in for "no floor"


def _transition(surface: tuple[float, ...], period: float) -> np.ndarray:
    """The exact step of (ϱ, σ'), for y^(r) = −k_1·ϱ_2 − … + k_1·σ'."""
    order = len(surface) + 1
    matrix = np.eye(order + 1, k=1)
    matrix[order - 1, 1:] = *(-gain for gain in surface), (*surface, 1.0)[0]
    return expm(matrix * period)


def linear_counterpart(scenario: Scenario, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `rows` periods of y* and of its symbols, from the scenario's own start."""
    protocol = scenario.protocol
    codec = make_wire(scenario).codec
    network = PerfectNetwork(
        scenario, 1, codec if codec.adaptive else replace(codec, floor=ROUND_OFF)
    )
    members = [(scenario, name) for name in scenario.agents]
    groups = []
    for at in group_alike(members):
        tunings = [make_tuning(spec) for i in at for spec in split(*members[i])]
        steps = {
            surface: _transition(surface, protocol.period)
            for surface in {tuning.surface_gains for tuning in tunings}
        }
        start = PlantSimulator([members[i] for i in at]).initial_derivatives()
        state = np.hstack([start, np.zeros((len(start), 1))])
        phi = np.array([steps[tuning.surface_gains] for tuning in tunings])
        groups.append((columns_of(at, scenario.width), Law(tunings), phi, state))
    size = len(members) * scenario.width
    outputs = np.zeros((rows, size))
    symbols = np.zeros((rows + 1, size), np.int8)
    heard = network.start()
    values = np.zeros(size)
    integral = np.zeros(size)
    for row in range(rows):
        growth = (
            protocol.integral_gain * heard.errors - protocol.leak * integral
        ) * protocol.period
        growth /= 1 + protocol.leak * protocol.period / 2
        drive = heard.errors + integral + growth / 2
        integral = integral + growth
        for columns, law, phi, state in groups:
            outputs[row, columns] = state[:, 0]
            state[:, -1] = drive[columns] * law.ratio
            state[:] = np.einsum("nij,nj->ni", phi, state)
            values[columns] = law.value(law.surface(state))
        symbols[row + 1], _, heard = network.exchange(0.0, values, np.array(True))
    return outputs, symbols[:rows]
