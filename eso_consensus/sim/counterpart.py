"""The linear counterpart, whose outputs y* the protocol recovers as ε falls."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..plants.simulator import Member, PlantSimulator, columns_of, group_alike
from ..scenario.batch import law_of
from ..scenario.channels import split
from ..scenario.consistency import has_moving_leader
from ..scenario.links import make_wire
from ..scenario.resolved import ProtocolSpec, Scenario
from .networks import PerfectNetwork

ROUND_OFF = 1e-13  # stands in for "no floor"


def _transition(surface_gains: tuple[float, ...], anchor_gain: float, period: float) -> np.ndarray:
    """exp(A·T) for the state (ϱ_1 … ϱ_r, z, rate), with the rate held over the period:

    ϱ_m' = ϱ_(m+1) for m < r,    σ' = rate + μ·(z − σ),    z' = rate
    """
    from scipy.linalg import expm  # slow to import, and most runs never need it

    gains = np.array([*surface_gains, 1.0])
    order = len(gains)
    matrix = np.eye(order + 2, k=1)
    matrix[order - 1, :order] = -anchor_gain * gains
    matrix[order - 1, 1:order] -= gains[:-1]
    matrix[order - 1, order:] = gains[0] * anchor_gain, gains[0]
    return expm(matrix * period)


class _LinearGroup:
    """Agents that are alike, each with its unknown dynamics cancelled exactly."""

    def __init__(self, members: Sequence[Member], period: float) -> None:
        channels = [spec for member in members for spec in split(*member)]
        gains = [(channel.surface_gains, channel.anchor_gain) for channel in channels]
        transitions = {pair: _transition(*pair, period) for pair in set(gains)}
        derivatives = PlantSimulator(members).initial_derivatives()
        self._law = law_of(channels)
        self._anchored = np.array([channel.anchor_gain > 0 for channel in channels])
        self._transitions = np.array([transitions[pair] for pair in gains])
        # Rows of (ϱ, z, rate). A setpoint starts at the first output.
        self._state = np.column_stack([derivatives, derivatives[:, 0], np.zeros(len(channels))])

    @property
    def outputs(self) -> np.ndarray:
        return self._state[:, 0]

    @property
    def derivatives(self) -> np.ndarray:
        """Rows of ϱ."""
        return self._state[:, :-2]

    def run_period(self, rates: np.ndarray) -> np.ndarray:
        """Move the values at these rates for one period, and return the new values."""
        self._state[:, -1] = rates * self._law.ratio
        self._state = np.einsum("nij,nj->ni", self._transitions, self._state)
        surface = self._law.surface(self._state[:, :-1])
        return self._law.value(np.where(self._anchored, self._state[:, -2], surface))


def _integral_step(protocol: ProtocolSpec, integral: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """The change of z over one period, for z' = integral_gain·w − leak·z, by the trapezoid rule."""
    rate = protocol.integral_gain * errors - protocol.leak * integral
    return rate * protocol.period / (1 + protocol.leak * protocol.period / 2)


def linear_counterpart(
    scenario: Scenario, rows: int, watch: Callable[[np.ndarray, np.ndarray], None] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return `rows` periods of y* and of its symbols, from the scenario's own start.

    In each period, `watch` sees each group's columns and their rows of ϱ*.
    Each value moves at the rate w + z: the consensus error, and its integral term.
    """
    protocol = scenario.protocol
    wire = make_wire(scenario)
    if not wire.codec.adaptive:
        wire = replace(wire, codec=replace(wire.codec, floor=ROUND_OFF))
    members = [(scenario, name) for name in scenario.agents]
    links = PerfectNetwork(scenario, 1, wire).links_of(range(len(members)))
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
    errors = links.errors()
    for row in range(rows):
        change = _integral_step(protocol, integral, errors)
        rates = errors + integral + change / 2  # z counts with its mean over the period
        integral += change
        for columns, group in groups:
            outputs[row, columns] = group.outputs
            if watch:
                watch(columns, group.derivatives)
            values[columns] = group.run_period(rates[columns])
        links.send(values, everyone)
        symbols[row + 1] = links.symbols
        errors = links.errors()
    return outputs, symbols[:rows]


def largest_derivatives(scenario: Scenario, periods: int) -> list[list[float]]:
    """sup|ϱ*_m| for m = 1 … r, for each channel of each agent."""
    peaks: dict[tuple[int, ...], np.ndarray] = {}

    def watch(columns: np.ndarray, derivatives: np.ndarray) -> None:
        group = tuple(columns.tolist())
        peaks[group] = np.maximum(peaks.get(group, 0.0), np.abs(derivatives))

    linear_counterpart(scenario, periods + 1, watch)
    rows = {c: row for group, table in peaks.items() for c, row in zip(group, table, strict=True)}
    return [rows[column].tolist() for column in sorted(rows)]


def has_counterpart(scenario: Scenario) -> bool:
    """Hardware and a moving leader have none."""
    return not (has_moving_leader(scenario) or any(s.hardware for s in scenario.agents.values()))


def ideal_outputs(scenario: Scenario, rows: int) -> np.ndarray | None:
    """y*, if there is one."""
    if not has_counterpart(scenario):
        return None
    with np.errstate(all="ignore"):
        outputs, _ = linear_counterpart(scenario, rows)
    return outputs
