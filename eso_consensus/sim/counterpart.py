"""The linear counterpart, whose outputs y* the protocol recovers as ε falls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..assembly.setup import make_tuning
from ..assembly.wire import make_wire
from ..control.law import Law
from ..plants.simulator import Member, PlantSimulator, columns_of, group_alike
from ..scenario.channels import split
from ..scenario.consistency import has_moving_leader
from ..scenario.resolved import Protocol, Scenario
from .networks import PerfectNetwork

ROUND_OFF = 1e-13  # stands in for "no floor"


def _transition(surface_gains: tuple[float, ...], period: float) -> np.ndarray:
    """exp(A·T) for the state (ϱ_1 … ϱ_r, σ'), with σ' held over the period:

    ϱ_m' = ϱ_(m+1) for m < r,    ϱ_r' = −k_1·ϱ_2 − … − k_(r−1)·ϱ_r + k_1·σ'
    """
    from scipy.linalg import expm  # slow to import, and most runs never need it

    order = len(surface_gains) + 1
    first_gain = surface_gains[0] if surface_gains else 1.0
    matrix = np.eye(order + 1, k=1)
    matrix[order - 1, 1:order] = np.negative(surface_gains)
    matrix[order - 1, order] = first_gain
    return expm(matrix * period)


class _LinearGroup:
    """Agents that are alike, each with its unknown dynamics cancelled exactly."""

    def __init__(self, members: Sequence[Member], period: float) -> None:
        tunings = [make_tuning(spec) for member in members for spec in split(*member)]
        gains = [tuning.surface_gains for tuning in tunings]
        transitions = {k: _transition(k, period) for k in set(gains)}
        derivatives = PlantSimulator(members).initial_derivatives()
        self._law = Law(tunings)
        self._transitions = np.array([transitions[k] for k in gains])
        self._state = np.hstack([derivatives, np.zeros((len(tunings), 1))])  # rows of (ϱ, σ')

    @property
    def outputs(self) -> np.ndarray:
        return self._state[:, 0]

    def run_period(self, rates: np.ndarray) -> np.ndarray:
        """Move the values at these rates for one period, and return the new values."""
        self._state[:, -1] = rates * self._law.ratio
        self._state = np.einsum("nij,nj->ni", self._transitions, self._state)
        return self._law.value(self._law.surface(self._state))


def _integral_step(protocol: Protocol, integral: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The change of z over one period, for z' = integral_gain·w − leak·z, by the trapezoid rule."""
    rate = protocol.integral_gain * errors - protocol.leak * integral
    return rate * protocol.period / (1 + protocol.leak * protocol.period / 2)


def linear_counterpart(scenario: Scenario, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Return `rows` periods of y* and of its symbols, from the scenario's own start.

    Each value moves at the rate w + z: the consensus error, and its integral term.
    """
    protocol = scenario.protocol
    codec = make_wire(scenario).codec
    if not codec.adaptive:
        codec = replace(codec, floor=ROUND_OFF)
    network = PerfectNetwork(scenario, 1, codec)
    members = [(scenario, name) for name in scenario.agents]
    groups = []
    for indices in group_alike(members):
        group = _LinearGroup([members[index] for index in indices], protocol.period)
        groups.append((columns_of(indices, scenario.width), group))

    size = len(members) * scenario.width
    outputs = np.zeros((rows, size))
    symbols = np.zeros((rows + 1, size), np.int8)
    values = np.zeros(size)
    integral = np.zeros(size)
    everyone = np.ones(size, bool)
    errors = network.start().errors
    for row in range(rows):
        change = _integral_step(protocol, integral, errors)
        rates = errors + integral + change / 2  # z counts with its mean over the period
        integral += change
        for columns, group in groups:
            outputs[row, columns] = group.outputs
            values[columns] = group.run_period(rates[columns])
        exchange = network.exchange((row + 1) * protocol.period, values, everyone)
        symbols[row + 1] = exchange.symbols
        errors = exchange.heard.errors
    return outputs, symbols[:rows]


def ideal_outputs(scenario: Scenario, rows: int) -> np.ndarray | None:
    """y*, or None with hardware or a moving leader, which have no counterpart."""
    if has_moving_leader(scenario) or any(spec.hardware for spec in scenario.agents.values()):
        return None
    with np.errstate(all="ignore"):
        outputs, _ = linear_counterpart(scenario, rows)
    return outputs
