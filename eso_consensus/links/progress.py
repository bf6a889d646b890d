"""The streams of a group that agrees on its progress along a path. docs/link.md specifies them.

An agent counts the periods of path that its robot has covered, and tells each with one bit. The
bit's sign is the count's parity, so the next symbol mends a lost one. A listener's count is never
too high, and so a loss can only slow the group.
"""

import math
from typing import NamedTuple

from . import wire as w
from .resync import ALERT_TIME, Pace, Receiver, Status
from .streams import Streams
from .topology import Topology

PATHS = 2**15  # marks that tell paths apart. 0 is no path
UNDER_WAY = 63  # the stage after the start. Before it, the stages count from 0
CHECK_EVERY = 8  # counts. The check takes the symbol's place, and mends any number of losses
BRIDGED_LOSSES = 3  # in a row, through which an agent on lossy links keeps its pace
MODULUS = len(w.CHECK)
SLOW_REPEAT = 0.25  # seconds between the frames of an agent that waits for others to get its path


class Mark(NamedTuple):
    """Where an agent is."""

    path: int = 0
    stage: int = UNDER_WAY
    periods: int = 0  # of its path. They are negative on the way to its start

    @property
    def residue(self) -> int:
        return (self.periods + self.path) % MODULUS

    @property
    def symbol(self) -> int:
        return 1 if self.periods % 2 else -1

    def pack(self) -> int:
        zigzag = 2 * self.periods if self.periods >= 0 else -2 * self.periods - 1
        return (zigzag * (UNDER_WAY + 1) + self.stage) * PATHS + self.path

    @classmethod
    def unpack(cls, number: int) -> "Mark":
        number, path = divmod(number, PATHS)
        zigzag, stage = divmod(number, UNDER_WAY + 1)
        return cls(path, stage, -(zigzag + 1) // 2 if zigzag % 2 else zigzag // 2)


class MarkSender:
    def __init__(self, wire: w.Wire, pace: Pace) -> None:
        self._wire = wire
        self._pace = pace
        self._slow_repeat = max(pace.repair, math.ceil(SLOW_REPEAT / wire.period))
        self._told: tuple[Mark, bool] | None = None
        self._asked = False
        self._since_frame = 0
        self._since_check = 0
        self._since_step = math.inf
        self.symbols = (0,)

    def ask(self) -> None:
        self._asked = True

    def tick(self, mark: Mark, idle: bool, is_alone: bool, is_lossy: bool) -> list[int]:
        """It `is_alone` while some neighbour holds another path."""
        told, was_idle = self._told or (mark, not idle)
        self._told = mark, idle
        self._since_frame += 1
        self._since_check += 1
        stepped = mark == told._replace(periods=told.periods + 1)
        self._since_step = 0 if stepped else self._since_step + 1
        self.symbols = (mark.symbol * stepped,)
        repeats = self._asked or mark.stage != UNDER_WAY
        interval = self._slow_repeat if is_alone and not self._asked else self._pace.repair
        jumped = idle != was_idle or not (stepped or mark == told)
        if jumped or (repeats and self._since_frame >= interval):
            self._asked = False
            self._since_frame = self._since_check = 0
            return self._wire.frame_of(mark.pack(), idle)
        if mark.stage != UNDER_WAY:
            return []
        if stepped and mark.periods % CHECK_EVERY and not is_lossy:
            return [mark.symbol]
        has_just_stopped = self._since_step < self._pace.check
        interval = (1 if is_lossy else CHECK_EVERY) if has_just_stopped else self._pace.check
        if stepped or self._since_check >= interval:
            self._since_check = 0
            return [w.CHECK[(mark.residue + idle * MODULUS // 2) % MODULUS]]
        return []


class MarkReceiver(Receiver):
    def __init__(self, wire: w.Wire, pace: Pace, longest_gap: int) -> None:
        """No neighbour can get more than `longest_gap` periods ahead of what was heard of it."""
        super().__init__(wire, pace.check, pace.repair)
        self._longest_gap = min(longest_gap, MODULUS // 2 - 1)
        self.mark = Mark()
        self.losses = 0  # that it has noticed

    def _take(self, symbol: int) -> None:
        self._count(0 if not symbol else 2 if symbol == self.mark.symbol else 1)

    def _take_check(self, value: int) -> None:
        residue = w.CHECK.index(value) - self.idle * MODULUS // 2
        self._count((residue - self.mark.residue) % MODULUS)

    def _count(self, periods: int) -> None:
        if self.mark.stage != UNDER_WAY or periods > self._longest_gap:  # it has missed a frame
            self.status = Status.UNSYNCHRONISED
            self.losses += 1
        elif periods:
            self.losses += periods > 1
            self.mark = self.mark._replace(periods=self.mark.periods + periods)
            self._moved = True

    def _take_frame(self, payload: int) -> bool:
        mark = Mark.unpack(payload)
        self._moved |= mark != self.mark
        self.mark = mark
        return True


class ProgressLinks(Streams[MarkReceiver]):
    saturated = (False,)

    def __init__(
        self, wire: w.Wire, topology: Topology, repair_interval: float, lead: float
    ) -> None:
        pace = Pace.of(wire, repair_interval)
        longest_gap = math.ceil(2 * lead / wire.period) + 2
        self.sender = MarkSender(wire, pace)
        self._alert_periods = round(ALERT_TIME / wire.period)
        self._losses = 0
        self._lossy_for = 0
        receivers = {name: MarkReceiver(wire, pace, longest_gap) for name in topology.heard}
        super().__init__(wire, topology, receivers, self.sender.ask)

    @property
    def symbols(self) -> tuple[int]:
        return self.sender.symbols

    @property
    def is_lossy(self) -> bool:
        """Whether it has lately missed symbols. Its own are then lost too, so it sends checks."""
        return self._lossy_for > 0

    def tick(self, mark: Mark, armed: bool, engaged: bool, is_alone: bool) -> list[int]:
        losses = sum(receiver.losses for receiver in self.receivers.values())
        self._lossy_for = self._alert_periods if losses > self._losses else self._lossy_for - 1
        self._losses = losses
        sent = self.sender.tick(mark, not armed, is_alone, self.is_lossy)
        return self._with_control(sent, engaged, any(self.symbols), deaf=())
