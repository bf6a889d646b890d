"""One agent's real-time streams: its own, and one from each that it hears."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Generic, TypeVar

from ..core.codec import State
from . import wire as w
from .membership import Membership
from .resync import Pace, Receiver, Sender, Status
from .topology import Topology

R = TypeVar("R", bound=Receiver)


class Streams(Generic[R]):
    """What they have in common, whatever they carry: requests for frames, and notices."""

    waiting: tuple[str, ...] = ()  # in real time, nobody waits

    def __init__(
        self, wire: w.Wire, topology: Topology, receivers: Mapping[str, R], ask: Callable[[], None]
    ) -> None:
        """`ask` passes a request on to its own sender."""
        self.receivers = receivers
        self._ask = ask
        self._address = w.request_for(topology.name)
        self.membership = None
        if topology.roll:
            self.membership = Membership(topology.name, topology.roll, wire, receivers)

    def receive(self, neighbour: str, value: int) -> None:
        receiver = self.receivers[neighbour]
        notice = receiver.notice
        receiver.feed(value)
        if self.membership and receiver.notice != notice:
            self.membership.update()
        if value == self._address:
            self._ask()

    def _with_control(
        self, sent: list[int], takes_part: bool, moves: bool, deaf: Collection[str]
    ) -> list[int]:
        """Let one period pass, in which its sender has `sent` that."""
        spoke = bool(sent)
        for name, receiver in self.receivers.items():
            if receiver.tick() and name not in deaf:
                sent.append(w.request_for(name))
        if self.membership:
            sent += self.membership.tick(takes_part, moves, spoke)
        return sent

    def forget(self, neighbour: str) -> None:
        """Its last values no longer tell where it is."""
        receiver = self.receivers[neighbour]
        receiver.known = False
        receiver.doubt()
        if self.membership:
            self.membership.forget(neighbour)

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


class RealTimeLinks(Streams[Receiver]):
    """Streams that carry the agents' values."""

    def __init__(self, wire: w.Wire, topology: Topology, repair_interval: float) -> None:
        pace = Pace.of(wire, repair_interval)
        self._wire = wire
        self._scale = wire.output_scale
        self._value_per_unit = wire.unit / wire.output_scale
        self._deaf = topology.deaf
        unasked_frames = pace.frame if topology.one_way else math.inf
        self.sender = Sender(wire, pace.check, pace.repair, unasked_frames)
        receivers = {
            name: Receiver(wire, pace.frame if name in topology.deaf else pace.check, pace.repair)
            for name in topology.heard
        }
        self._coupled = {name: receivers[name] for name in topology.weights}
        super().__init__(wire, topology, receivers, self.sender.ask)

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

    def tick(self, values: Sequence[float] | None, idle: bool = False) -> list[int]:
        """Encode `values`, or stay out of the group if there are none. Return what to send.

        An `idle` agent is out of the group too, and its values only tell where it stands.
        """
        scaled = None if values is None else [self._scale * value for value in values]
        sent = self.sender.tick(scaled, idle)
        return self._with_control(sent, self.speaking, any(self.symbols), self._deaf)

    def start_afresh(self) -> None:
        """The next values jump, so they go in a frame and not in symbols."""
        self.sender.states = []

    def encoded(self) -> list[tuple[float, float]]:
        """ξ and β of each channel, if it sends any."""
        unit = self._wire.unit
        scale_at = self._wire.lattice.scale_at
        return [(unit * state.value, unit * scale_at(state.level)) for state in self.sender.states]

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

    def _values(self, states: Sequence[State]) -> list[float]:
        return [state.value * self._value_per_unit for state in states]
