"""One agent's place in the graph."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Roll:
    """What the agents of a group that stops together, or keeps apart, all know of it."""

    names: tuple[str, ...]  # sorted. A notice names an agent by its number here, from 1
    passive: frozenset[str]  # these hear nobody, and so are no members
    holds: bool  # whether the others stand still for a lost member
    patience: int  # periods of silence after which a member is overdue
    reach: int  # links, within which any agent reaches any other


@dataclass(frozen=True)
class Topology:
    name: str
    weights: Mapping[str, float]  # of the neighbours that it is coupled to, with the guides first
    pin: float = 0.0  # the weight of the reference; 0 if the agent does not know it
    guides: tuple[str, ...] = ()  # neighbours nearer to the root, in whose turn it counts an angle
    one_way: bool = False  # whether it has a listener that it is not coupled to
    deaf: tuple[str, ...] = ()  # neighbours that are not coupled to it, and so are not asked
    watched: tuple[str, ...] = ()  # others that it hears, to stop with them or to keep clear
    roll: Roll | None = None

    @property
    def degree(self) -> float:
        return sum(self.weights.values()) + self.pin

    @property
    def heard(self) -> tuple[str, ...]:
        return (*self.weights, *self.watched)
