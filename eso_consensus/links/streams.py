"""One agent's real-time streams: its own, and one from each that it hears."""

import math
from collections.abc import Sequence

from ..core.codec import State
from . import wire as w
from .membership import Membership
from .resync import Pace, Receiver, Sender, Status
from .topology import Topology


class RealTimeLinks:
    """One agent's stream and its neighbours' streams, in real time."""

    waiting: tuple[str, ...] = ()  # in real time, nobody waits

    def __init__(self, wire: w.Wire, topology: Topology, repair_interval: float) -> None:
        pace = Pace.of(wire, repair_interval)
        self._scale = wire.output_scale
        self._value_per_unit = wire.unit / wire.output_scale
        self._deaf = topology.deaf
        self._address = w.request_for(topology.name)
        unasked_frames = pace.frame if topology.one_way else math.inf
        self.sender = Sender(wire, pace.check, pace.repair, unasked_frames)
        self.receivers = {
            name: Receiver(wire, pace.frame if name in topology.deaf else pace.check, pace.repair)
            for name in topology.heard
        }
        self._coupled = {name: self.receivers[name] for name in topology.weights}
        self.membership = None
        if topology.roll:
            self.membership = Membership(topology.name, topology.roll, wire, self.receivers)

    @property
    def symbols(self) -> Sequence[int]:
        return self.sender.symbols

    @property
    def saturated(self) -> Sequence[bool]:
        return self.sender.saturated

    @property
    def speaking(self) -> bool:
        return bool(self.sender.states) and not self.sender.idle

    @property
    def cut_off(self) -> bool:
        """Whether some neighbour is lost."""
        return any(receiver.lost or receiver.idle for receiver in self._coupled.values())

    def receive(self, neighbour: str, value: int) -> None:
        receiver = self.receivers[neighbour]
        notice = receiver.notice
        receiver.feed(value)
        if self.membership and receiver.notice != notice:
            self.membership.update()
        if value == self._address:
            self.sender.ask()

    def tick(self, values: Sequence[float] | None, idle: bool = False) -> list[int]:
        """Encode `values`, or stay out of the group if there are none. Return what to send.

        An `idle` agent is out of the group too, and its values only tell where it stands.
        """
        scaled = None if values is None else [self._scale * value for value in values]
        sent = self.sender.tick(scaled, idle)
        spoke = bool(sent)
        for name, receiver in self.receivers.items():
            if receiver.tick() and name not in self._deaf:
                sent.append(w.request_for(name))
        if self.membership:
            sent += self.membership.tick(self.speaking, any(self.symbols), spoke)
        return sent

    def start_afresh(self) -> None:
        """The next values jump, so they go in a frame and not in symbols."""
        self.sender.states = []

    def own_values(self) -> list[float]:
        """As the neighbours decode them. There are none while the agent is out of the group."""
        return self._values(self.sender.states) if self.speaking else []

    def synchronised_values(self) -> dict[str, list[float]]:
        return {
            name: self._values(receiver.states)
            for name, receiver in self._coupled.items()
            if receiver.status is Status.SYNCHRONISED and not receiver.idle
        }

    def last_values(self, neighbour: str) -> list[float]:
        """There are none if it has never been synchronised."""
        receiver = self.receivers[neighbour]
        return self._values(receiver.states) if receiver.known else []

    def forget(self, neighbour: str) -> None:
        """Its last values no longer tell where it is."""
        receiver = self.receivers[neighbour]
        receiver.known = False
        receiver.doubt()
        if self.membership:
            self.membership.forget(neighbour)

    def _values(self, states: Sequence[State]) -> list[float]:
        return [state.value * self._value_per_unit for state in states]

    def statuses(self) -> dict[str, Status]:
        return {name: receiver.status for name, receiver in self.receivers.items()}

    def warnings(self) -> list[str]:
        found = []
        for name, receiver in self.receivers.items():
            if receiver.status is Status.FOREIGN:
                found.append(f"{name} has other protocol values. Give both the same scenario.")
            if receiver.nonsense:
                found.append(f"{name}/symbol carried invalid values. Check its sender.")
        return found
