"""The signals inside the agents and their plants, which a run records only if it is asked to."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..plants.simulator import PlantSimulator, plants_of
from ..scenario.errors import ScenarioError, suggest
from ..scenario.resolved import Scenario
from ..scenario.schema import MAX_RECORDED
from .groups import AgentGroup

SIGNALS = "estimates", "commands", "states", "values", "scales", "samples"
ENCODED = {"values", "scales"}  # ξ and β


def checked_signals(record: str | Iterable[str]) -> tuple[str, ...]:
    names = (record,) if isinstance(record, str) else tuple(record)
    for name in names:
        if name not in SIGNALS:
            raise ScenarioError(f"record: {name!r} is not known. {suggest(str(name), SIGNALS)}")
    return names


class Signals:
    """Tables of [row, member, value]. A member's values run channel by channel.

    One that has fewer values than the others is filled up with NaN.
    """

    def __init__(self, scenarios: Sequence[Scenario], names: Sequence[str], rows: int) -> None:
        first = scenarios[0]
        widths = [first.width_of(name) for name in first.agents] * len(scenarios)
        self._width = max(widths)
        self._members = np.arange(len(widths)).repeat(widths)  # of each column
        members = len(scenarios) * len(first.agents)
        sizes = {}  # for each channel
        if "estimates" in names:
            sizes["estimates"] = max(spec.order for spec in first.agents.values()) + 1
        if "states" in names:
            plants = [plants_of((first, name))[0] for name in first.agents]
            sizes["states"] = max(len(plant.initial_state) for plant in plants)
        cells = rows * members * self._width * sum(sizes.values())
        if cells > MAX_RECORDED:
            longest = (rows * MAX_RECORDED // cells - 1) * first.protocol.period
            raise ScenarioError(
                f"record: more than {MAX_RECORDED:,} values would be recorded. "
                f"Use a duration of at most {longest:.9g}."
            )
        self.tables = {
            name: np.full((rows, members, self._width * size), np.nan)
            for name, size in sizes.items()
        }

    def record(self, row: int, columns: np.ndarray, group: AgentGroup) -> None:
        """`columns` are those of the group's channels among all."""
        members = np.unique(self._members[columns])
        found = {"estimates": group.estimates}
        if isinstance(group.simulator, PlantSimulator):  # a robot's own model has no such state
            found["states"] = group.simulator.state.T
        for name in found.keys() & self.tables.keys():
            values = found[name].reshape(len(members), -1)
            self.tables[name][row, members, : values.shape[1]] = values

    def of(self, name: str, rows: slice, members: slice) -> np.ndarray | None:
        """A part of one table, or None if that was not asked for."""
        return self.tables[name][rows, members] if name in self.tables else None
