"""Progress by consensus: how far along its path one agent may be.

    pace = the least of: the path's ceiling, and the operator's pace
           × a share that falls to 0 as its robot trails by following_error
           × 1 − PULL·(its lead over the slowest neighbour)
    θ    ≤ the least that it has heard + protocol.lead, and it brakes in time for that

So a slow robot slows all, a jam stops all, and no clock is shared. Before the start, the agents
pass through stages together, in which they find that all hold one path, and how long the furthest
needs to reach its start. θ begins that far below 0. After the end they count on, each at most one
beyond its neighbours, and so learn that all have arrived.
"""

import math
import zlib
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import clip
from ..links.progress import BRIDGED_LOSSES, PATHS, UNDER_WAY, Mark, ProgressLinks
from ..links.topology import Topology
from ..links.wire import Wire
from ..safety.supervisor import State
from ..scenario.errors import listing
from ..scenario.links import link_delay, progress_slack
from ..scenario.resolved import Scenario
from .company import Companies, Company
from .path import Limits, Path, Point, eased
from .plan import gap_to_start

PULL = 2.0  # per second, at which those that are ahead fall back into step
PULL_TIME = 0.1  # seconds over which that is averaged, as it comes in steps of a period
PICKING_UP = 0.5  # of the braking: the most by which the pace grows
PATIENCE = 1.0  # seconds for which a neighbour may lack the path, before that is worth a warning


class Order(NamedTuple):
    """A path to follow. One with a `checksum` of the whole group's can be taken up midway."""

    path: Path
    checksum: int | None = None
    pace: float = 1.0
    least_lead_in: float = 0.0  # seconds

    @property
    def mark(self) -> int:
        """Without a checksum, paths count as the same if they last equally long."""
        duration = zlib.crc32(f"{self.path.duration:.3f}".encode())
        return 1 + (duration if self.checksum is None else self.checksum) % (PATHS - 1)


class Tracking(NamedTuple):
    """How one robot follows its path."""

    progress: float = 0.0  # θ, which is negative on the way to the path's start
    error: float = 0.0  # its distance from p(θ)
    slope: float = 0.0  # the size of p'(θ)
    arrived: float = 0.0  # 1 once all have


class Journey(Company):
    links: ProgressLinks

    def __init__(self, scenario: Scenario, topology: Topology, wire: Wire) -> None:
        assert topology.roll
        self.topology = topology
        self.limits = Limits(scenario, topology.name)
        self._scenario = scenario
        self._wire = wire
        self._period = wire.period
        self._lead = scenario.protocol.lead
        self._delay = link_delay(scenario)
        self._slack = progress_slack(scenario, wire.period)
        self._stages = min(topology.roll.reach + 1, UNDER_WAY - 1)
        self._counted = np.isfinite(self.limits.following_errors)
        self.pace = 1.0  # the operator's
        self.order: Order | None = None
        self._next: Order | None = None
        self.start_afresh()

    def start_afresh(self) -> None:
        """It is given its path again, as by an operator."""
        interval = self._scenario.protocol.repair_interval
        self.links = ProgressLinks(self._wire, self.topology, interval, self._lead)
        self.membership = self.links.membership
        self.sent = []
        self._heard = dict(self.links.receivers)
        self._marks = deque([[Mark()]], 2)  # theirs, at the last two samples
        self._next = self._next or self.order
        self._changes = self._next is not None  # whether it must stop, to take `_next` up
        self._end_path()
        self.note_state(self._state, False)

    def _end_path(self) -> None:
        self.order = None
        self.mark = Mark()
        self.progress = 0.0  # θ
        self.start = 0.0  # its first θ
        self.target: np.ndarray | None = None  # rows of p and of its derivatives by the time
        self._point: Point | None = None
        self._rate = 0.0  # dθ/dt
        self._pull = 0.0
        self._paused = False
        self.trailing = 0.0  # how far its robot is behind or beside its target, in following errors
        self._is_there = False  # whether its robot is within the tolerance of its target
        self._alone_for = 0.0
        self._clock = 0.0
        self._least_heard = 0, 0.0  # the periods, and the clock when they changed

    def follow(self, order: Order | None) -> None:
        """It first comes to rest on its present path. None only does that."""
        self._paused = False
        present = self.order
        same = order and present and order.checksum is not None and order.mark == present.mark
        if same and order and present and not (self._changes or self.mark.periods >= self._last):
            self.order = present._replace(pace=order.pace)
        else:
            self._next = order
            self._changes = True

    def pause(self) -> None:
        """Until it is given a path, or the same one again."""
        self._paused = True

    def forget(self, name: str) -> None:
        super().forget(name)
        self._heard.pop(name, None)

    @property
    def _last(self) -> int:
        """The periods that tell that it is at its end."""
        return math.ceil(self.order.path.duration / self._period - 1e-9) + 1 if self.order else 0

    @property
    def _trails(self) -> bool:
        """Whether its robot is too far behind for it to tell of progress."""
        return self.trailing >= 1

    @property
    def arrived(self) -> bool:
        done = self.mark.stage == UNDER_WAY and self.mark.periods >= self._last + self._stages
        return self.order is not None and done and not self._changes

    @property
    def rests(self) -> bool:
        """Whether its robot must not move, not even back to its path."""
        held_back = self.stands or self._paused or not self.pace
        return held_back or self._state != State.ENGAGED or self.mark.stage != UNDER_WAY

    @property
    def given(self) -> Order | None:
        """The last path that it was given."""
        return self._next if self._changes else self.order

    # Each sample.

    def advance(self, step: float, setpoint: np.ndarray, outputs: np.ndarray, most: float) -> bool:
        """Move θ on, at a pace of at `most` this. Return whether `target` has jumped."""
        engaged = self._state == State.ENGAGED
        self._clock += step
        self._marks.append([receiver.mark for receiver in self._heard.values()])
        if self.mark.stage == 0 and not (engaged or self._changes):  # it may be moved meanwhile
            self._next = self.order
            self._changes = True
        jumped = self._changes and not self._rate and (engaged or self._next is None)
        if jumped:
            self._begin(setpoint)
        if self.order is None:
            return jumped
        if self._point is None:
            jumped = True
            self._point = self._point_at(self.progress)
        errors = self._point.derivatives[0] - outputs
        self.trailing = self._measure_trailing(errors)
        self._is_there = bool(self.limits.size(errors * self._counted) <= self._scenario.tolerance)
        before = self._rate
        self._rate = self._next_rate(step, most) if engaged and step else before * engaged
        self.progress += self._rate * step
        self._point = self._point_at(self.progress)
        place, slope, bend = self._point.derivatives
        change = (self._rate - before) / step if step else 0.0
        self.target = np.array([place, slope * self._rate, bend * self._rate**2 + slope * change])
        return jumped

    def _measure_trailing(self, errors: np.ndarray) -> float:
        """A joint may run ahead along its path by the lead, as to brake would put it further ahead.

        A body may not: its clearance was planned for its following error alone.
        """
        assert self._point
        if not self.limits.body:
            ahead = self._point.derivatives[1] * self._point.ceiling * self._lead
            errors = errors + clip(-errors, np.minimum(ahead, 0), np.maximum(ahead, 0))
        return float(self.limits.size(errors / self.limits.following_errors))

    def _begin(self, setpoint: np.ndarray) -> None:
        order = self._next
        paused = self._paused
        self._next = None
        self._changes = False
        self._end_path()
        if order:
            self.order = order
            self._paused = paused
            self._origin = setpoint.copy()
            self._gap = gap_to_start(order.path, setpoint)
            self._turns = self._origin + self._gap - order.path.start
            seconds = max(order.least_lead_in, self.limits.lead_in_time(self._gap))
            self._start_at(Mark(order.mark, 0, -math.ceil(seconds / self._period - 1e-9)))

    def _start_at(self, mark: Mark) -> None:
        self.mark = mark
        self.progress = mark.periods * self._period
        self.start = min(0.0, self.progress)
        self._point = None

    def _point_at(self, progress: float) -> Point:
        assert self.order
        if progress >= 0:
            point = self.order.path.at(progress)
            point.derivatives[0] += self._turns
            return point
        shares = eased(1 - progress / self.start) / (-self.start) ** np.arange(3)
        derivatives = shares[:, None] * self._gap
        derivatives[0] += self._origin
        return Point(derivatives, 1.0, float(self.limits.braking(derivatives[1])))

    def _next_rate(self, step: float, most: float) -> float:
        assert self.order and self._point
        _, ceiling, braking = self._point
        if self.mark.stage != UNDER_WAY:
            return 0.0
        heard = self._heard_periods()
        if heard != self._least_heard[0]:
            self._least_heard = heard, self._clock
        age = min(self._clock - self._least_heard[1], BRIDGED_LOSSES * self._period)
        slowest = (heard + 1) * self._period + (age + self._delay) * self._rate  # at best
        ahead = min(max(self.progress - slowest, 0.0), 0.5 / PULL)
        self._pull += (PULL * ahead - self._pull) * step / (step + PULL_TIME)

        wanted = min(ceiling, self.pace * self.order.pace, most) * (1 - self._pull)
        wanted *= min(1.0, max(0.0, 2 * (1 - self.trailing)))
        if self.stands or self._paused or self._changes:
            wanted = 0.0
        rate = min(
            max(wanted, self._rate - braking * step), self._rate + PICKING_UP * braking * step
        )

        # It takes no more of the lead than it needs, to brake from full pace.
        slack = self._slack + BRIDGED_LOSSES * self._period * self.links.is_lossy
        furthest = heard * self._period + min(self._lead, slack + 0.5 / braking)
        end = 0.0 if self.progress < -1e-9 else self.order.path.duration
        room = max(0.0, min(furthest, end) - self.progress)
        return min(rate, math.sqrt(2 * braking * room), room / step)

    def _heard_periods(self) -> int:
        """The least of any neighbour. One that is not on this journey lets it go no further."""
        marks = self._marks[-1]
        if all(m.path == self.mark.path and m.stage >= self._stages - 1 for m in marks):
            return min((mark.periods for mark in marks), default=self.mark.periods + 1)
        return self.mark.periods - math.ceil(self._lead / self._period)

    # Each period.

    def tick(self) -> None:
        engaged = self._state == State.ENGAGED
        for name, receiver in self.links.receivers.items():
            if receiver.known:  # a forgotten one may have come back
                self._heard[name] = receiver
        strangers = self._strangers()
        self._alone_for = (self._alone_for + self._period) * bool(strangers and self.order)
        if self.order and engaged and self.mark.stage != UNDER_WAY:
            self._gather()
        elif self.order and engaged and self._has_covered_a_period():
            self.mark = self.mark._replace(periods=self.mark.periods + 1)
        self.sent = self.links.tick(self.mark, self._armed, engaged, bool(strangers))

    def _strangers(self) -> list[str]:
        """The neighbours that hold another path, or an earlier run of this one."""
        is_new = self.mark.stage == 0
        return [
            name
            for name, receiver in self._heard.items()
            if receiver.mark.path != self.mark.path or (is_new and receiver.mark.stage == UNDER_WAY)
        ]

    def _gather(self) -> None:
        assert self.order
        mark = self.mark
        marks = self._marks[0]  # so that all start together, whoever speaks first in a sample
        midway = [m for m in marks if m.path == mark.path and m.stage == UNDER_WAY]
        least = min((m.periods for m in midway), default=self._last)
        if mark.stage == 0 and self.order.checksum is not None and least < self._last:
            self._start_at(Mark(mark.path, UNDER_WAY, least))  # as after a restart
        elif all(map(self._keeps_up, marks)) and not (mark.stage == 0 and self._trails):
            periods = min(other.periods for other in (mark, *marks))
            stage = UNDER_WAY if mark.stage + 1 == self._stages else mark.stage + 1
            self._start_at(Mark(mark.path, stage, periods))

    def _keeps_up(self, other: Mark) -> bool:
        """A neighbour that is under way before this one has begun is on an earlier run."""
        stage = self.mark.stage
        is_old = stage == 0 and other.stage == UNDER_WAY
        return other.path == self.mark.path and other.stage >= stage and not is_old

    def _has_covered_a_period(self) -> bool:
        assert self.order
        periods = self.mark.periods
        if periods >= self._last:
            return periods < self._last + self._stages and self._heard_periods() >= periods
        if self.progress >= self.order.path.duration - 1e-9:
            return not self._trails and (periods + 1 < self._last or self._is_there)
        return not self._trails and (periods + 1) * self._period <= self.progress + 1e-9

    # What others ask.

    def heard_progress(self) -> list[float]:
        """Of each that it hears. It is NaN before the first word."""
        receivers = self.links.receivers.values()
        return [r.mark.periods * self._period if r.known else math.nan for r in receivers]

    def tracking(self, outputs: Sequence[float] | np.ndarray) -> Tracking:
        if self._point is None:
            return Tracking(self.progress)
        place, slope, _ = self._point.derivatives
        error = self.limits.size((place - outputs) * self._counted)
        return Tracking(self.progress, float(error), float(self.limits.size(slope)), self.arrived)

    def group_warnings(self) -> list[str]:
        found = super().group_warnings()
        if self._alone_for > PATIENCE and not self.arrived:
            names = listing(self._strangers())
            found.append(f"it waits until {names} is armed, and has been given the same path.")
        return found


class Journeys(Companies[Journey]):
    """Their links carry no values, and so give no consensus error."""

    def __init__(self, each: Sequence[Journey]) -> None:
        super().__init__(each)
        self._rows = sum(len(journey.limits.speeds) for journey in each)

    def send(self, values: np.ndarray, speaking: np.ndarray) -> None:
        for journey in self.each:
            journey.tick()

    def errors(self) -> np.ndarray:
        return np.zeros(self._rows)

    @property
    def saturated(self) -> np.ndarray:
        return np.zeros(self._rows, bool)
