"""An agent's part in its group, whatever that agrees on: its streams, and whether it must stand."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from ..core.links import Links
from ..links.membership import Membership
from ..links.topology import Topology
from ..safety.supervisor import State


class Company(ABC):
    """For one agent. Whoever runs it carries `sent` to its listeners, and theirs to `links`."""

    topology: Topology
    links: Any
    membership: Membership | None
    sent: list[Any]  # in the last period: Int8 values, or with exact links tuples
    _state: int = State.ENGAGED  # until it is told otherwise

    @abstractmethod
    def start_afresh(self) -> None:
        """As after a restart of its process."""

    @property
    def _armed(self) -> bool:
        return self._state in (State.WARMING_UP, State.ENGAGED)

    def note_state(self, state: int, rearmed: bool) -> None:
        self._state = state
        if self.membership:
            self.membership.note_state(self._armed, state == State.ENGAGED)
            if rearmed:
                self.membership.release()

    @property
    def holding(self) -> list[str]:
        return self.membership.holding if self.membership else []

    @property
    def stands(self) -> bool:
        return bool(self.membership and self.membership.stands)

    def take_urgent(self) -> list[int]:
        """A notice that has changed since the last period's end."""
        if not (self.membership and (urgent := self.membership.urgent)):
            return []
        self.membership.urgent = []
        return urgent

    def forget(self, name: str) -> None:
        if self.membership:
            self.links.forget(name)

    def link_warnings(self) -> list[str]:
        return self.links.warnings()

    def group_warnings(self) -> list[str]:
        return self.membership.warnings() if self.membership else []


C = TypeVar("C", bound=Company)


class Companies(Links, Generic[C]):
    """The links of agents that each have their own streams."""

    def __init__(self, each: Sequence[C]) -> None:
        self.each = each

    def note_states(self, states: np.ndarray, rearmed: np.ndarray) -> None:
        """Each has an item for each agent."""
        for one, state, again in zip(self.each, states.tolist(), rearmed.tolist(), strict=True):
            one.note_state(state, again)
