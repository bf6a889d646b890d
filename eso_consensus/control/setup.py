"""What one agent knows. It holds nothing of the plant's model."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

LARGEST_READING = 1e12  # larger readings count as not finite, so nothing downstream overflows
USUAL_APPROACH_RATE = 4.0  # per second, near a position limit: slower than any robot follows


@dataclass(frozen=True)
class Tuning:
    """One channel's law. The scenario reference describes each value."""

    surface_gains: tuple[float, ...]  # k_1 … k_(r−1)
    observer_gains: tuple[float, ...]  # L
    epsilon: float  # ε. A smaller one makes the observer faster
    bounds: tuple[float, ...]  # M
    warm_up: float  # seconds of readings before the observer counts as settled
    input_gain: float  # b
    command_limit: float
    safe_command: float
    offset: float
    ratio: float
    anchor_gain: float  # μ
    speed_limit: float
    acceleration_limit: float
    workspace: tuple[float, float]  # where the agent will go: somewhat short of its limits
    degree: float  # the sum of the weights of its neighbours and its pin
    integral_gain: float = 0.0
    leak: float = 0.0  # per second: the rate at which the integral term decays
    keep_speed: bool = False  # whether it engages at the speed that it has
    follows_a_hand: bool = False  # whether it follows a leader that a person moves
    approach_rate: float = USUAL_APPROACH_RATE
    gripper: bool = False  # whether it is at work, and not at fault, while it is blocked

    @property
    def order(self) -> int:
        return len(self.surface_gains) + 1

    @property
    def is_the_papers_law(self) -> bool:
        """Whether the consensus error goes straight to the law, with no limit and no anchor."""
        limits = self.speed_limit, self.acceleration_limit, *self.workspace
        return not (self.anchor_gain or self.integral_gain or any(map(math.isfinite, limits)))


@dataclass(frozen=True)
class Axis:
    """One channel of a real robot."""

    name: str
    position_limits: tuple[float, ...]
    wrap: float  # 0 if the reading never wraps
    jump_limit: float  # how far a reading may leave its path, before it counts as an outlier
    noise_band: float  # how far the reading of a robot at rest may wander
    overtravel: float  # by which a reading may lie beyond those limits, as on an end stop
    friction: float  # the share of the full command that friction may take
    blocked_timeout: float  # seconds for which it may stand still at full command
    tolerance: float  # the distance from its setpoint that is not worth a push against friction


@dataclass(frozen=True)
class Neighbour:
    """A robot that shares a space with this one. Distances lie between the two outputs."""

    name: str
    offset: tuple[float, ...]
    safety_distance: float  # to be kept; 0 without a clearance
    overlap_distance: float  # within which the two cannot really stand
    stretch: tuple[float, ...]  # multiplies the safety distance along each axis


@dataclass(frozen=True)
class BodySetup:
    """A robot whose channels are the coordinates of a body in space."""

    neighbours: tuple[Neighbour, ...]  # those that it must keep clear of
    dimensions: int
    oriented: bool  # whether a further channel is a heading, which turns the offsets
    extent: float  # its radius
    tether: float  # the furthest that its setpoint may move from its centre
    deadband: float  # a desired speed that is too small to wake it


@dataclass(frozen=True)
class HardwareSetup:
    """What the agent knows of a real robot, of whichever kind."""

    axes: tuple[Axis, ...]
    delay: float
    blind_time: float  # seconds without a good reading after which it stops
    patience: float  # the same, after which that is a fault and it cannot resume
    guard_timeout: float  # seconds without a heartbeat after which the guard stops the robot
    body: BodySetup | None = None


@dataclass(frozen=True)
class Setup:
    """All the settings of one agent's controller."""

    tunings: tuple[Tuning, ...]  # one for each channel
    hardware: HardwareSetup | None  # None for a simulated plant
    step: float  # seconds between samples
    period: float  # seconds between the symbols that it sends
    armed: bool  # whether it starts armed
    channels: bool  # whether callers deal in lists, even of one
    guarded: bool = False  # whether it may drive only while a guard answers it
    passive: bool = False  # whether it only measures and sends, and commands nothing


class Heard(NamedTuple):
    """What the group tells some agents, with a row for each channel of each."""

    errors: np.ndarray  # the consensus error w, in values per second
    cut_off: np.ndarray | None = None  # whether some neighbour is lost
    neighbours: np.ndarray | None = None  # a column with each one's last value, or NaN
    too_far: np.ndarray | None = None  # a message for an agent that is too far from the group

    def rows(self, rows: np.ndarray) -> "Heard":
        return Heard(
            self.errors[rows],
            None if self.cut_off is None else self.cut_off[rows],
            None if self.neighbours is None else self.neighbours[rows],
            None if self.too_far is None else self.too_far[rows],
        )


def tunings_of(setups: Sequence[Setup]) -> list[Tuning]:
    """One for each row. A row is one channel of one agent, and rows go agent by agent."""
    return [tuning for setup in setups for tuning in setup.tunings]


def hardware_of(setups: Sequence[Setup]) -> list[HardwareSetup]:
    """One for each row."""
    return [setup.hardware for setup in setups if setup.hardware for _ in setup.tunings]


def axes_of(setups: Sequence[Setup]) -> list[Axis]:
    """One for each row."""
    return [axis for setup in setups if setup.hardware for axis in setup.hardware.axes]


def gather(items: Iterable[object], name: str) -> np.ndarray:
    """One attribute of each item, as an array."""
    return np.array([getattr(item, name) for item in items], float)


def whole_agents(rows: np.ndarray, width: int) -> np.ndarray:
    """All rows of each agent that has one of `rows`."""
    return rows.reshape(-1, width).any(axis=1).repeat(width)
