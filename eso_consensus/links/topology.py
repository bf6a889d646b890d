"""One agent's place in the graph."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Topology:
    name: str
    weights: Mapping[str, float]  # of the neighbours that it hears, with the guides first
    pin: float = 0.0  # the weight of the reference; 0 if the agent does not know it
    guides: tuple[str, ...] = ()  # neighbours nearer to the root, in whose turn it counts an angle
    one_way: bool = False  # whether it has a listener that it does not hear
    deaf: tuple[str, ...] = ()  # neighbours that do not hear it, and so cannot be asked

    @property
    def degree(self) -> float:
        return sum(self.weights.values()) + self.pin
