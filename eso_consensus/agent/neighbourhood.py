"""What an agent knows of its group: its neighbours' values, and the reference if it is pinned."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ..core.coupling import Coupling, pinning_errors
from ..core.law import output_lag
from ..links.exact import ExactLinks
from ..links.lockstep import LockstepLinks
from ..links.streams import RealTimeLinks
from ..links.topology import Topology
from ..links.wire import Wire
from ..robots.kinds import robot_of
from ..safety.supervisor import Alarm, Event
from ..scenario.channels import reference_values, reference_velocities, split
from ..scenario.resolved import Scenario
from ..scenario.topology import turns_of
from .admission import Admission, Values
from .company import Companies, Company

TURN_PERIODS = 5  # for neighbours to settle on the same turn of an angle that wraps
ALONE_TIME = 0.5  # seconds for a near neighbour to be heard, once a far one has been

Streams = RealTimeLinks | LockstepLinks | ExactLinks


class Neighbourhood(Company):
    """Passes one agent's values to its links, and its neighbours' values to its coupling law.

    It chooses the neighbours that count, and the turn of each angle that wraps. It also finds the
    fault `too far`: every neighbour that the agent hears lies beyond `max_gap`, and so does the
    reference if the agent knows it.
    """

    def __init__(self, scenario: Scenario, topology: Topology, wire: Wire) -> None:
        self.topology = topology
        self._scenario = scenario
        self._wire = wire
        self._period = wire.period
        self.reference = reference_values(scenario)
        self._turns = turns_of(scenario, topology.name)
        self._wraps = any(self._turns)
        # Seconds by which the output would trail a moving reference.
        self._lags = [output_lag(c.surface_gains) for c in split(scenario, topology.name)]
        self._leaders = [name for name in topology.weights if scenario.agents[name].passive]
        self._longest_pull = _longest_pull(scenario, topology.pin)
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget all but the reference, which the agent's monitor or its guard would keep."""
        scenario = self._scenario
        self.links: Streams = _make_streams(scenario, self.topology, self._wire)
        self.membership = self.links.membership if isinstance(self.links, RealTimeLinks) else None
        self.sent = []
        velocity = reference_velocities(scenario)
        # It is empty while the reference stands still.
        self.reference_velocity = velocity if self.topology.pin and any(velocity) else []
        self._added_turns = [0.0] * len(self._turns)
        self._periods_apart = 0  # for which a neighbour has been over half a turn away
        admission = Admission(scenario, self.topology)
        self._admission = admission if admission.is_needed else None
        self._periods_alone = 0  # for which it has heard only neighbours that are too far
        self.note_state(self._state, False)

    def tick(self, values: Values | None) -> None:
        """Let one period pass, and fill `sent`. None leaves the group.

        The values of an agent that is not armed only tell where its robot stands.
        """
        if self._admission:
            self._count_periods_alone(self._admission)
        if values is not None and self._wraps:
            values = self._in_the_groups_turn(values)
        # The reference waits for an agent that is out, unless that one is under way all the same.
        goes_on = self.links.speaking or self._scenario.protocol.keep_speed
        if self.reference_velocity and goes_on and not self.holding:
            self.reference = self._reference_after([self._period] * len(self.reference))
        if self._admission and (values is None or not self._armed):
            self._admission.forget()
        if self.membership and isinstance(self.links, RealTimeLinks):
            self.sent = self.links.tick(values, idle=not self._armed)
        else:
            self.sent = self.links.tick(values if self._armed else None)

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
        if self._longest_pull < math.inf:
            others[-1] = _within(self._longest_pull, own, others[-1])
        weights = [weight * (name in counted) for name, weight in self.topology.weights.items()]
        return [own, *others], [*weights, self.topology.pin]

    def last_values(self, columns: int) -> np.ndarray:
        """What each that it hears sent last, as [channel, neighbour]. The rest is NaN."""
        found = np.full((len(self.reference), columns), np.nan)
        for column, name in enumerate(self.topology.heard):
            if values := self.links.last_values(name):
                found[:, column] = values
        return found

    def whereabouts(self, columns: int) -> list[tuple[float, bool]]:
        """For each that it hears: the seconds that it may have moved unseen, and if it is out."""
        membership = self.membership
        found = []
        if membership:
            found = [
                (membership.unheard_time(n), not membership.has(n)) for n in self.topology.heard
            ]
        return found + [(0.0, False)] * (columns - len(found))

    @property
    def cut_off(self) -> bool:
        """Whether some neighbour is lost, or the agent itself is out of the group."""
        return self.links.cut_off or not self.links.speaking

    def too_far(self) -> str:
        """The cause of the fault, if this agent is the one that lies apart from the group."""
        if not self._admission or self._periods_alone * self._period < ALONE_TIME:
            return ""
        return next(map(self._admission.cause, self._admission.too_far), "")

    def link_warnings(self) -> list[str]:
        kept_out = self._admission.too_far if self._admission else {}
        return self.links.warnings() + [
            f"{name} lies beyond max_gap, and is left out. Check its reading, offset and origin."
            for name in kept_out
        ]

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
        for name in self._leaders:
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
        return self._reference_after(self._lags) if self.reference_velocity else self.reference

    def _nearest_turn(self, values: Values, own: Values) -> Values:
        return [
            mine + math.remainder(value - mine, turn) if turn else value
            for value, mine, turn in zip(values, own, self._turns, strict=True)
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
        for channel, turn in enumerate(self._turns):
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


def _make_streams(scenario: Scenario, topology: Topology, wire: Wire) -> Streams:
    if not scenario.protocol.quantized:
        return ExactLinks(wire, topology)
    if wire.lockstep:
        return LockstepLinks(wire, topology)
    return RealTimeLinks(wire, topology, scenario.protocol.repair_interval)


def _longest_pull(scenario: Scenario, pin: float) -> float:
    """The gap to the reference whose pull moves all N agents at full speed: N·speed_limit/pin.

    It is a limit only where an obstacle can hold a robot up. The others then wait for that one,
    as a reference that is far off would tear the formation apart.
    """
    agents = scenario.agents
    robots = (robot_of(scenario, name) for name in agents if agents[name].hardware)
    if not (pin and any(robot.sees_obstacles for robot in robots)):
        return math.inf
    slowest = min(split(scenario, name)[0].speed_limit for name in agents)
    return len(agents) * slowest / pin


class Neighbourhoods(Companies[Neighbourhood]):
    def __init__(self, each: Sequence[Neighbourhood], coupling: Coupling) -> None:
        super().__init__(each)
        self._coupling = coupling
        self._width = len(each[0].reference)
        self._most_heard = max(len(one.topology.heard) for one in each)
        self._by_degree: dict[int, list[int]] = defaultdict(list)
        for index, neighbourhood in enumerate(each):
            self._by_degree[len(neighbourhood.topology.weights)].append(index)

    def send(self, values: np.ndarray, speaking: np.ndarray) -> None:
        rows = values.reshape(-1, self._width).tolist()
        speakers = speaking[:: self._width].tolist()
        for neighbourhood, row, speaks in zip(self.each, rows, speakers, strict=True):
            neighbourhood.tick(row if speaks and math.isfinite(sum(row)) else None)

    def errors(self) -> np.ndarray:
        if len(self._by_degree) == 1:
            return _consensus_errors(self._coupling, self.each).ravel()
        errors = np.empty((len(self.each), self._width))
        for indices in self._by_degree.values():
            errors[indices] = _consensus_errors(self._coupling, [self.each[i] for i in indices])
        return errors.ravel()

    @property
    def saturated(self) -> np.ndarray:
        return np.array([flag for one in self.each for flag in one.links.saturated])

    def cut_off(self) -> np.ndarray:
        """The rows that have lost a neighbour, or are out of the group themselves."""
        return np.array([one.cut_off for one in self.each]).repeat(self._width)

    def last_values(self) -> np.ndarray:
        """What each neighbour sent last, as [row, neighbour]. The rest is NaN."""
        return np.concatenate([one.last_values(self._most_heard) for one in self.each])

    def whereabouts(self) -> tuple[np.ndarray, np.ndarray]:
        """The unheard times, and those that are out of the group, as [agent, neighbour]."""
        found = np.array([one.whereabouts(self._most_heard) for one in self.each])
        times, are_out = found.reshape(len(self.each), -1, 2).transpose(2, 0, 1)
        return times, are_out > 0

    def standing(self) -> np.ndarray | None:
        """The rows that wait or hold for a member, if there are any."""
        stands = [one.stands for one in self.each]
        return np.array(stands).repeat(self._width) if any(stands) else None

    def too_far(self) -> Alarm | None:
        if not any(map(Neighbourhood.too_far, self.each)):
            return None
        causes = [one.too_far() for one in self.each]
        rows = (np.array(causes) != "").repeat(self._width)
        return Alarm(Event.TOO_FAR, rows, lambda row: causes[row // self._width])


def _consensus_errors(law: Coupling, agents: Sequence[Neighbourhood]) -> np.ndarray:
    """w as [agent, channel], for agents that have equally many neighbours."""
    values, weights = zip(*[agent.terms() for agent in agents], strict=True)
    value_array = np.array(values).swapaxes(0, 1)  # [term, agent, channel]
    weight_array = np.array(weights).T[:, :, None]
    own = value_array[0]
    errors = law.error(own, value_array[1:-1], weight_array[:-1])
    pins = weight_array[-1]
    if np.count_nonzero(pins):
        errors = errors + pinning_errors(own, value_array[-1], pins)
    return errors
