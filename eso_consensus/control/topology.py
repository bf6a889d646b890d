"""One agent's view of the graph."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Topology:
    """Values are (output − offset)/ratio. Each tuple of them has one item for each channel."""

    name: str
    weights: Mapping[str, float]  # of the neighbours that it hears, with the guides first
    pin: float = 0.0  # the weight of the reference; 0 if the agent does not know it
    reference: tuple[float, ...] = (0.0,)
    turns: tuple[float, ...] = (0.0,)  # the period of an angle that may go either way round, or 0
    guides: tuple[str, ...] = ()  # neighbours nearer to the root, in whose turn it counts an angle
    reference_velocity: tuple[float, ...] = ()  # empty if the reference stands still
    keep_speed: bool = False  # whether the group is under way before its agents engage
    lags: tuple[float, ...] = ()  # seconds by which the output would trail a moving reference
    one_way: bool = False  # whether it has a listener that it does not hear
    deaf: tuple[str, ...] = ()  # neighbours that do not hear it, and so cannot be asked
    passive: tuple[str, ...] = ()  # neighbours whose last value still counts once they are silent
    channels: tuple[str, ...] = ()  # their names
    max_gaps: tuple[float, ...] = ()  # empty if no channel has one
    # For passive neighbours, the period of each angle that wraps where `turns` has none, or 0.
    leader_turns: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    lead: float = math.inf  # a reference that is further off pulls no harder
    ranges: tuple[tuple[float, float], ...] = ()  # that its position limits allow
