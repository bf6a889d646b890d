"""What one agent knows. It holds nothing of the plant's model."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

LARGEST_READING = 1e12  # larger readings count as not finite, so nothing downstream overflows


@dataclass(frozen=True)
class Tuning:
    """One channel's law. The scenario reference describes each value."""

    surface_gains: tuple[float, ...]  # k_1 … k_(r−1)
    observer_gains: tuple[float, ...]  # L
    epsilon: float
    bounds: tuple[float, ...]  # M
    warm_up: float
    input_gain: float  # b
    command_limit: float
    safe_command: float
    offset: float
    ratio: float
    anchor_gain: float  # μ
    speed_limit: float
    acceleration_limit: float
    workspace: tuple[float, float]  # where the agent will go: somewhat short of its limits
    degree: float  # the sum of the weights that pull on it
    integral_gain: float = 0.0
    leak: float = 0.0

    @property
    def governed(self) -> bool:
        """Whether anything stands between the coupling and the paper's law."""
        limits = self.speed_limit, self.acceleration_limit, *self.workspace
        return max(self.anchor_gain, self.integral_gain) > 0 or any(map(math.isfinite, limits))


@dataclass(frozen=True)
class Axis:
    """One channel of a real machine."""

    name: str
    position_limits: tuple[float, ...]
    wrap: float  # 0 if the reading never wraps
    jump_limit: float
    stillness: float  # how far the reading of a machine at rest may wander
    friction: float


@dataclass(frozen=True)
class Berth:
    """A robot that a base hears. Distances lie between the two outputs."""

    name: str
    offset: tuple[float, ...]
    standoff: float  # to be kept; 0 without a clearance
    overlap: float  # within which the two cannot really stand


@dataclass(frozen=True)
class Chassis:
    origin: tuple[float, ...]
    lookahead: float  # 0 if it is holonomic
    turn_limit: float
    berths: tuple[Berth, ...]


@dataclass(frozen=True)
class Machine:
    """A real machine's driver."""

    interface: str
    axes: tuple[Axis, ...]
    delay: float
    stale_timeout: float
    blocked_timeout: float
    guard_timeout: float
    base: Chassis | None = None


@dataclass(frozen=True)
class Setup:
    tunings: tuple[Tuning, ...]  # one for each channel
    machine: Machine | None  # None for a simulated plant
    step: float
    period: float
    output_scale: float
    armed: bool
    channels: bool  # whether callers deal in lists, even of one
    guarded: bool = False  # whether it may drive only while a guard vouches for it
    passive: bool = False


class Heard(NamedTuple):
    """What the links tell, with a row for each channel of each agent."""

    coupling: np.ndarray  # Σ a_ij·(ξ_j − ξ_i), with the pin
    cut_off: np.ndarray | None = None  # whether some neighbour is lost
    others: np.ndarray | None = None  # for bases: each neighbour's last ξ, or NaN

    def rows(self, rows: np.ndarray) -> "Heard":
        coupling, cut_off, others = self
        return Heard(
            coupling[rows],
            None if cut_off is None else cut_off[rows],
            None if others is None else others[rows],
        )


def gather(items: Iterable[object], name: str) -> np.ndarray:
    """One attribute of each item, as an array."""
    return np.array([getattr(item, name) for item in items], float)
