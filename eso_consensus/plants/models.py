"""The base class of simulated machines, and the shipped ones."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ..core.codec import Numbers

N = TypeVar("N")  # float, or `Numbers` for a vectorized plant
State = Sequence[Numbers] | np.ndarray

SHORTEST_LAG = 0.004  # seconds: of a drive, and of dry friction's grip


class Plant(ABC, Generic[N]):
    """ẋ = f(x, u, w) with the output x[0], as in the paper's strict-feedback form.

    The first `order` states lead from the output to the input, and `zero_states` more follow.
    The constructor's keyword arguments are the keys under `plant` in a scenario.
    """

    order: int  # r
    zero_states: int = 0
    vectorized: bool = False  # True if states and arguments may be arrays, one item per agent

    @abstractmethod
    def derivative(self, x: Sequence[N] | np.ndarray, u: N, w: N) -> Sequence[N]:
        """ẋ, for the input u and the disturbance w."""

    def normal_form(self, x: Sequence[N] | np.ndarray, w: N) -> Sequence[N]:
        """(y, ẏ, …, y^(r−1), F), where y^(r) = F + u. Only `feedback: full_state` needs it."""
        raise NotImplementedError


@dataclass
class Pendulum(Plant[Numbers]):
    """The paper's pendulum, with first-order motor dynamics."""

    p: float = 11.0
    q: float = 2.2
    order = 3
    vectorized = True

    def __post_init__(self) -> None:
        # p·sin x + q·cos x as one sine, which halves the simulator's largest cost.
        self.weight = np.hypot(self.p, self.q)
        self.tilt = np.arctan2(self.q, self.p)

    def gravity(self, angle: Numbers) -> Numbers:
        return self.weight * np.sin(angle + self.tilt)

    @staticmethod
    def linear(x: State, u: Numbers, w: Numbers, gravity: Numbers) -> Sequence[Numbers]:
        return x[1], x[2] - gravity, u + w - x[2]

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return self.linear(x, u, w, self.gravity(x[0]))

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        speed, acceleration, jerk = self.derivative(x, 0.0, w)
        return x[0], speed, acceleration, jerk - self.weight * np.cos(x[0] + self.tilt) * speed


@dataclass
class Chain(Plant[Numbers]):
    """y^(r) = u + w."""

    order: int = 2
    vectorized = True

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return [x[i] for i in range(1, self.order)] + [u + w]  # unpacking an array is slow

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        return *x, 0 * x[0] + w


@dataclass
class Joint(Plant[Numbers]):
    """A torque-driven pendulum: ÿ = −gravity·sin y − damping·ẏ − dry friction + u + w.

    Dry friction stops the joint if it can: with `stiction` at rest, and `friction` as it slides.
    """

    gravity: float = 10.0
    damping: float = 0.5
    friction: float = 0.0
    stiction: float = 0.0
    order = 2
    vectorized = True

    def __post_init__(self) -> None:
        self._hold = np.maximum(self.friction, self.stiction)
        self._rubs = np.any(self._hold)

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        push = u + w - self.gravity * np.sin(x[0]) - self.damping * x[1]
        if self._rubs:
            stopping = push + x[1] / SHORTEST_LAG
            sticks = np.abs(stopping) <= self._hold
            push = push - np.where(sticks, stopping, self.friction * np.sign(stopping))
        return x[1], push

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        return x[0], *self.derivative(x, 0.0, w)


def without_dry_friction(model: Plant) -> Plant:
    """For its slopes. A joint that sticks would seem to have no input."""
    if type(model) is Joint and (np.any(model.friction) or np.any(model.stiction)):
        return replace(model, friction=0.0, stiction=0.0)
    return model


@dataclass
class ZeroDynamics(Plant[Numbers]):
    """ẋ1 = a·sin x1 + x2, ẋ2 = z·cos x1 + u + w, and the hidden state ż = x1 − b·z."""

    a: float = 0.5
    b: float = 1.0
    order = 2
    zero_states = 1
    vectorized = True

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return self.a * np.sin(x[0]) + x[1], x[2] * np.cos(x[0]) + u + w, x[0] - self.b * x[2]

    def normal_form(self, x: State, w: Numbers) -> Sequence[Numbers]:
        speed, push, _ = self.derivative(x, 0.0, w)
        return x[0], speed, self.a * np.cos(x[0]) * speed + push


@dataclass
class PositionServo(Plant[Numbers]):
    """A drive that follows a target: ẏ = (u − y)/lag + w."""

    lag: float = 0.03
    order = 1
    vectorized = True

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return ((u - x[0]) / np.maximum(self.lag, SHORTEST_LAG) + w,)


@dataclass
class VelocityServo(Plant[Numbers]):
    """A drive that follows a speed: ẏ = v + w, with v̇ = (u − v)/lag."""

    lag: float = 0.03
    order = 1
    zero_states = 1
    vectorized = True

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        return x[1] + w, (u - x[1]) / np.maximum(self.lag, SHORTEST_LAG)


@dataclass
class Hand(Plant[Numbers]):
    """A leader that a person moves: out by `reach` and back, with the least jerk. It takes no u.

    Its second state is a clock. A stroke begins every `interval` seconds from `start` on.
    """

    reach: float = 1.0
    duration: float = 1.0
    interval: float = 2.0
    start: float = 2.0
    strokes: float = 8
    order = 1
    zero_states = 1
    vectorized = True

    def derivative(self, x: State, u: Numbers, w: Numbers) -> Sequence[Numbers]:
        stroke, elapsed = np.divmod(x[1] - self.start, self.interval)
        duration = np.maximum(self.duration, SHORTEST_LAG)
        phase = np.minimum(elapsed / duration, 1.0)
        speed = 30 * phase**2 * (1 - phase) ** 2 * self.reach / duration
        direction = (1 - 2 * (stroke % 2)) * (stroke >= 0) * (stroke < self.strokes)
        return direction * speed + w, 1 + 0 * x[1]


MODELS: dict[str, type[Plant]] = {
    "pendulum": Pendulum,
    "chain": Chain,
    "joint": Joint,
    "zero_dynamics": ZeroDynamics,
    "position_servo": PositionServo,
    "velocity_servo": VelocityServo,
    "hand": Hand,
}
