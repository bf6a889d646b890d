"""Who takes part in the group, and whether an agent must stand still for one that does not.

A *member* is a neighbour that has been heard in step, and armed. An agent

    waits   while a member is silent or out, and goes on by itself when that is back
    holds   once a member has dropped out or stays silent, and goes on when it is armed again

It tells both in notices, which its neighbours pass on. A stream at rest is nearly silent, so
silence shows nothing by itself. Therefore all who hear any motion speak in every period.
"""

import math
from collections.abc import Mapping

from .resync import CHECK_INTERVAL, SILENT_CHECKS, Receiver, Status
from .topology import Roll
from .wire import FAREWELL, GO, HOLD, PRESENT, WAIT, Notice, Wire

STOPPING_TIME = 0.5  # seconds for which a robot may run on once it has been told to wait
QUIET_HOLD = 0.5  # seconds before a hold is worth a warning. When all stop, one is always first


class Membership:
    """For one agent. Like the streams, it has no clock, and counts calls of `tick`."""

    def __init__(self, name: str, roll: Roll, wire: Wire, heard: Mapping[str, Receiver]) -> None:
        self._name = name
        self._roll = roll
        self._wire = wire
        self._peers = {other: heard[other] for other in heard if other not in roll.passive}
        self._second = max(1, round(CHECK_INTERVAL / wire.period))  # in periods, as are the next
        self._timeout = SILENT_CHECKS * self._second
        self._longest_run = self._timeout  # of a member that is not heard
        if roll.holds:  # it cannot hear us either, or else it hears us wait
            self._longest_run = roll.patience + math.ceil(STOPPING_TIME / wire.period)
        self._unanswered: dict[str, int] = {}  # for each member, periods in which it owed a word
        self._unheard: dict[str, int] = {}  # periods for which each may have moved unseen
        self._known_holders: set[str] = set()  # whose present hold has been acted on
        self._armed = False
        self._engaged = False
        self._is_member = False
        self._is_out = True
        self._alert_for = 0  # periods for which it still speaks in each
        self._farewells = 0  # that are still to be sent
        self._turn = 0  # of the names in `holding`, which a notice tells one at a time
        self._held_for = 0  # periods
        self._notice = GO
        self.holding: list[str] = []  # the lost members
        self.stands = False  # whether it waits or holds
        self.urgent: list[int] = []  # a changed notice, which should not wait for the period's end

    def note_state(self, armed: bool, engaged: bool) -> None:
        if self._is_member and not armed:
            self._farewells = self._second
        if armed:
            self._farewells = 0
        else:
            self.holding = []
        self._armed = armed
        self._is_member = engaged or (armed and self._is_member)
        if engaged != self._engaged:
            self._is_out = not engaged
        self._engaged = engaged
        self.update()

    def release(self) -> None:
        """It is armed again. It still waits for any neighbour that is not."""
        self.holding = []
        self.update()

    def forget(self, name: str) -> None:
        self._unheard.pop(name, None)

    def has(self, name: str) -> bool:
        return name in self._unanswered

    def unheard_time(self, name: str) -> float:
        """Seconds for which a neighbour may have moved on from its last value."""
        return min(self._unheard.get(name, 0), self._longest_run) * self._wire.period

    def tick(self, takes_part: bool, moves: bool, spoke: bool) -> list[int]:
        """Let one period pass, in which its own stream did so. Return what to send beside that."""
        self._is_out = not takes_part
        self._is_member = self._is_member or takes_part
        stirs = (takes_part and moves) or self._notice.kind == WAIT  # and so is owed an answer
        for name, peer in self._peers.items():
            self._call_the_roll(name, peer, stirs)
        self._turn += 1
        self._held_for = self._held_for + 1 if self.holding or self._known_holders else 0
        self.update()
        changed = bool(self.urgent)
        self.urgent = []
        self._farewells = max(0, self._farewells - 1)
        self._alert_for = max(0, self._alert_for - 1)
        if stirs or any(peer.stirs for peer in self._peers.values()):
            self._alert_for = self._second
        owes_a_word = takes_part and self._alert_for and not spoke
        if self._notice != GO or changed or owes_a_word:
            return self._wire.pack_notice(self._notice)
        return []

    def _call_the_roll(self, name: str, peer: Receiver, expected: bool) -> None:
        in_step = peer.status is Status.SYNCHRONISED
        if name not in self._unanswered:
            if in_step:
                self.forget(name)
                if not peer.idle:
                    self._unanswered[name] = 0
            return
        unanswered = self._unanswered[name]
        if peer.quiet <= 1:
            unanswered = 0
        elif expected or unanswered or peer.quiet > self._second + 1:  # the last misses its check
            unanswered += 1
        self._unanswered[name] = unanswered
        self._unheard[name] = self._unheard.get(name, 0) + 1 if unanswered or not in_step else 0
        if unanswered >= self._roll.patience:
            peer.doubt()
        if peer.quiet > self._timeout:
            self._lose(name)

    def update(self) -> None:
        """Act on the neighbours' notices, and choose its own."""
        for name, peer in self._peers.items():
            if name in self._unanswered and (peer.notice == FAREWELL or peer.idle):
                self._lose(name)
                self.forget(name)  # its robot is being stopped
            if peer.notice.kind != HOLD or peer.notice == FAREWELL:
                self._known_holders.discard(name)
            elif self.holding or name not in self._known_holders:
                self._known_holders.add(name)
                self._hold_for(self._named_in(peer.notice) or name)
        reach = self._reach_of_its_wait()
        self.stands = bool(self.holding) or reach >= 0
        notice = Notice(WAIT, reach) if reach > 0 else GO
        if self.holding:
            lost = self.holding[self._turn % len(self.holding)]
            notice = Notice(HOLD, 1 + self._roll.names.index(lost))
        elif self._farewells:
            notice = FAREWELL
        if notice != self._notice:
            self._notice = notice
            self.urgent = self._wire.pack_notice(notice)

    def _named_in(self, notice: Notice) -> str:
        """The lost member, unless that is this agent, or the notice is damaged."""
        names = self._roll.names[notice.number - 1 : notice.number]
        return next((name for name in names if name != self._name), "")

    def _lose(self, name: str) -> None:
        del self._unanswered[name]
        self._hold_for(name)

    def _hold_for(self, name: str) -> None:
        if self._roll.holds and self._is_member and name not in self.holding:
            self.holding = [*self.holding, name]

    def _reach_of_its_wait(self) -> int:
        """The links for which a wait is still to be passed on, or −1 if it need not wait.

        Each takes one off, so a wait cannot go round for ever.
        """
        if not (self._roll.holds and self._armed):
            return -1
        if self.awaited or self._known_holders or (self._is_member and self._is_out):
            return self._roll.reach
        notices = (peer.notice for peer in self._peers.values())
        return max((n.number for n in notices if n.kind != PRESENT), default=0) - 1

    @property
    def awaited(self) -> list[str]:
        """The members that are overdue, or have left for a moment."""
        return [
            name
            for name, unanswered in self._unanswered.items()
            if unanswered >= self._roll.patience or self._peers[name].status is Status.SILENT
        ]

    def warnings(self) -> list[str]:
        if self._held_for * self._wire.period < QUIET_HOLD:
            return []
        if self.holding:
            return [
                f"it holds, as {', '.join(self.holding)} dropped out of the group. "
                "Run enable to go on."
            ]
        if self._known_holders and self._is_member:
            return [f"it waits until {', '.join(sorted(self._known_holders))} is armed again too."]
        return []
