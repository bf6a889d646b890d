"""What an agent knows of its group: its neighbours' values, and the reference if it is pinned."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .control.admission import Admission, Values
from .control.coupling import Coupling, apply_law, pinning_errors
from .control.topology import Topology
from .links.lockstep import LockstepLinks
from .links.resync import RealTimeLinks

TURN_PERIODS = 5  # for neighbours to settle on the same turn of an angle that wraps
ALONE_TIME = 0.5  # seconds for a near neighbour to be heard, once a far one has been

Links = RealTimeLinks | LockstepLinks


class Neighbourhood:
    """Passes one agent's values to its links, and its neighbours' values to its coupling law.

    It chooses the neighbours that count, and the turn of each angle that wraps. It also finds the
    fault `too far`: every neighbour that the agent hears lies beyond `max_gap`, and so does the
    reference if the agent knows it.
    """

    def __init__(self, topology: Topology, links: Links, period: float) -> None:
        self.topology = topology
        self.links = links
        self.reference = list(topology.reference)
        self.reference_velocity = list(topology.reference_velocity)  # empty while it stands still
        self._period = period
        self._wraps = any(topology.turns)
        self._added_turns = [0.0] * len(topology.turns)
        self._periods_apart = 0  # for which a neighbour has been over half a turn away
        self._admission = (
            Admission(topology) if topology.max_gaps or topology.leader_turns else None
        )
        self._periods_alone = 0  # for which it has heard only neighbours that are too far

    def tick(self, values: Values | None) -> list[int]:
        """Let one period pass, and return the Int8 values to send. None leaves the group."""
        if self._admission:
            self._count_periods_alone(self._admission)
        if values is not None and self._wraps:
            values = self._in_the_groups_turn(values)
        # The reference waits for an agent that is out, unless that one is under way all the same.
        if self.reference_velocity and (self.links.speaking or self.topology.keep_speed):
            self.reference = self._reference_after([self._period] * len(self.reference))
        if values is None and self._admission:
            self._admission.forget()
        return self.links.tick(values)

    def terms(self) -> tuple[list[Values], list[float]]:
        """Its own value, each neighbour's and the reference, and the weights of all but the first.

        Whoever does not count now has the agent's own value, and a weight of 0.
        """
        own = self.links.own_values()
        if not own:
            count = len(self.topology.weights)
            return [self.reference] * (count + 2), [0.0] * (count + 1)
        counted = self._counted_neighbours(own)
        others: list[Values] = [counted.get(name, own) for name in self.topology.weights]
        others.append(self._aim())
        if self._wraps and self._periods_apart <= TURN_PERIODS:
            others = [self._nearest_turn(values, own) for values in others]
        if self.topology.lead < math.inf:
            others[-1] = _within(self.topology.lead, own, others[-1])
        weights = [weight * (name in counted) for name, weight in self.topology.weights.items()]
        return [own, *others], [*weights, self.topology.pin]

    def last_values(self, columns: int) -> np.ndarray:
        """What each neighbour sent last, as [channel, neighbour]. The rest is NaN."""
        found = np.full((len(self.reference), columns), np.nan)
        for column, name in enumerate(self.topology.weights):
            if values := self._last_counted(name) or self.links.last_values(name):
                found[:, column] = values
        return found

    @property
    def cut_off(self) -> bool:
        """Whether some neighbour is lost, or the agent itself is out of the group."""
        return self.links.cut_off or not self.links.speaking

    def too_far(self) -> str:
        """The cause of the fault, if this agent is the one that lies apart from the group."""
        if not self._admission or self._periods_alone * self._period < ALONE_TIME:
            return ""
        return next(map(self._too_far_from, self._admission.too_far), "")

    def warnings(self) -> list[str]:
        kept_out = self._admission.too_far if self._admission else {}
        return self.links.warnings() + [
            f"{name} lies beyond max_gap, and is left out. Check its reading, offset and origin."
            for name in kept_out
        ]

    def _too_far_from(self, name: str) -> str:
        assert self._admission
        channel, gap = self._admission.too_far[name]
        where = f" in {self.topology.channels[channel]}" if self.topology.channels else ""
        return (
            f"it lies {gap:.3g} from {name}{where}, and max_gap is "
            f"{self.topology.max_gaps[channel]:g}. Check both readings, and each offset, ratio, "
            "hardware.wrap and hardware.origin. If the gap is true, close it or raise max_gap."
        )

    def _count_periods_alone(self, admission: Admission) -> None:
        alone = False
        if own := self.links.own_values():
            near = admission.admit(own, self.links.synchronised_values())
            near_the_reference = self.topology.pin and not admission.gap(own, self.reference)
            alone = bool(admission.too_far) and not (near or near_the_reference)
        self._periods_alone = self._periods_alone + 1 if alone else 0

    def _counted_neighbours(self, own: Values) -> Mapping[str, Values]:
        """Those that are synchronised and admitted. A passive leader counts where it last was."""
        counted: dict[str, Values] = {**self.links.synchronised_values()}
        if self._admission:
            counted = self._admission.admit(own, counted)
        for name in self.topology.passive:
            if name not in counted and (last := self._last_counted(name)):
                counted[name] = last
        return counted

    def _last_counted(self, name: str) -> Values:
        if self._admission:
            return self._admission.admitted.get(name, ())
        return self.links.last_values(name)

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
        counted = self._counted_neighbours(self._with_added_turns(values))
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
        return self._with_added_turns(values)

    def _with_added_turns(self, values: Values) -> Values:
        return [value + added for value, added in zip(values, self._added_turns, strict=True)]


def _within(distance: float, start: Values, end: Values) -> Values:
    """The point nearest to `end` that lies within `distance` of `start`."""
    share = distance / max(distance, math.dist(start, end))
    return [first + share * (last - first) for first, last in zip(start, end, strict=True)]


def too_far(agents: Sequence[Neighbourhood]) -> np.ndarray | None:
    """For each channel of each agent the cause of that fault, or None if no agent has it."""
    causes = [agent.too_far() for agent in agents]
    return np.array(causes).repeat(len(agents[0].reference)) if any(causes) else None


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
