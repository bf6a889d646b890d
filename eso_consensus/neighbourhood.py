"""What an agent knows of its group: its neighbours' values, and the reference if it is pinned."""

import math
from collections.abc import Sequence

import numpy as np

from .control.coupling import Coupling, apply_law, pinning_errors
from .control.topology import Topology
from .links.lockstep import LockstepLinks
from .links.resync import RealTimeLinks

TURN_PERIODS = 5  # for neighbours to settle on the same turn of an angle that wraps

Links = RealTimeLinks | LockstepLinks
Values = Sequence[float]  # one for each channel


class Neighbourhood:
    """It stands between an agent's links and its coupling law."""

    def __init__(self, topology: Topology, links: Links, period: float) -> None:
        self.topology = topology
        self.links = links
        self.reference = list(topology.reference)
        self.reference_velocity = list(topology.reference_velocity)  # empty while it stands still
        self._period = period
        self._wraps = any(topology.turns)
        self._added_turns = [0.0] * len(topology.turns)
        self._periods_apart = 0  # for which a neighbour has been over half a turn away

    def tick(self, values: Values | None) -> list[int]:
        """Let one period pass, and return the Int8 values to send. None leaves the group."""
        if values is not None and self._wraps:
            values = self._in_the_groups_turn(values)
        if self.reference_velocity and self.links.speaking:  # it waits for an agent that is out
            self.reference = self._reference_after([self._period] * len(self.reference))
        return self.links.tick(values)

    def terms(self) -> tuple[list[Values], list[float]]:
        """Its own value, each neighbour's and the reference, and the weights of all but the first.

        Whoever does not count now has the agent's own value, and a weight of 0.
        """
        own = self.links.own_values()
        if not own:
            count = len(self.topology.weights)
            return [self.reference] * (count + 2), [0.0] * (count + 1)
        counted = self._counted_neighbours()
        others: list[Values] = [counted.get(name, own) for name in self.topology.weights]
        others.append(self._aim())
        if self._wraps and self._periods_apart <= TURN_PERIODS:
            others = [self._nearest_turn(values, own) for values in others]
        weights = [weight * (name in counted) for name, weight in self.topology.weights.items()]
        return [own, *others], [*weights, self.topology.pin]

    def last_values(self, columns: int) -> np.ndarray:
        """What each neighbour sent last, as [channel, neighbour]. The rest is NaN."""
        found = np.full((len(self.reference), columns), np.nan)
        for column, name in enumerate(self.topology.weights):
            if values := self.links.last_values(name):
                found[:, column] = values
        return found

    def _counted_neighbours(self) -> dict[str, list[float]]:
        """Those that are synchronised. A passive leader also counts where it was last heard."""
        counted = self.links.synchronised_values()
        for name in self.topology.passive:
            if name not in counted and (last := self.links.last_values(name)):
                counted[name] = last
        return counted

    def _reference_after(self, seconds: Sequence[float]) -> list[float]:
        motion = zip(self.reference, self.reference_velocity, seconds, strict=True)
        return [value + velocity * time for value, velocity, time in motion]

    def _aim(self) -> Values:
        """The reference, moved ahead by as much as the output would trail it."""
        if self.reference_velocity and self.topology.lags:
            return self._reference_after(self.topology.lags)
        return self.reference

    def _nearest_turn(self, values: Values, own: Values) -> Values:
        return [
            mine + math.remainder(value - mine, turn) if turn else value
            for value, mine, turn in zip(values, own, self.topology.turns, strict=True)
        ]

    def _in_the_groups_turn(self, values: Values) -> Values:
        """Count each angle that wraps in the turn nearest to the reference, or else to a guide.

        Guides lead to the reference or to one root, so no cycle of the graph can stay wound round
        the circle, as it could if every difference were wrapped.
        """
        topology = self.topology
        counted = self._counted_neighbours()
        others: list[Values] = [self._aim()] if topology.pin else []
        others += [counted[name] for name in topology.weights if name in counted]
        first_synchronised = next(iter(self.links.synchronised_values()), None)
        guided = topology.pin or first_synchronised in topology.guides
        apart = False
        for channel, turn in enumerate(topology.turns):
            if not (turn and others):
                continue
            own = values[channel] + self._added_turns[channel]
            turns_away = [round((other[channel] - own) / turn) for other in others]
            apart = apart or any(turns_away)
            if guided and turns_away[0]:
                self._added_turns[channel] += turns_away[0] * turn
                self.links.start_afresh()
        self._periods_apart = self._periods_apart + 1 if apart else 0
        return [value + added for value, added in zip(values, self._added_turns, strict=True)]


def consensus_errors(law: Coupling, agents: Sequence[Neighbourhood]) -> np.ndarray:
    """w as [agent, channel], for agents that have equally many neighbours."""
    values, weights = zip(*[agent.terms() for agent in agents], strict=True)
    value_array = np.array(values).swapaxes(0, 1)  # [term, agent, channel]
    weight_array = np.array(weights).T[:, :, None]
    own = value_array[0]
    errors = apply_law(law, own, value_array[1:-1], weight_array[:-1])
    pins = weight_array[-1]
    if np.count_nonzero(pins):
        errors = errors + pinning_errors(own, value_array[-1], pins)
    return errors
