"""From the consensus error and the estimates to the input u, with or without limits between."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from .law import Law
from .reference_generator import ReferenceGenerator
from .setup import Heard


class Feedback(ABC):
    """What a controller runs while it is engaged. Each row is one channel of one agent."""

    def __init__(self, law: Law) -> None:
        self.law = law

    @abstractmethod
    def input(self, estimates: np.ndarray, idle: np.ndarray | None) -> np.ndarray:
        """u for this sample, within the limit. It is not used for `idle` rows."""

    @abstractmethod
    def hear(self, heard: Heard) -> None:
        """Hold what the group tells, for the inputs that follow."""

    def setpoint(self, estimates: np.ndarray) -> np.ndarray:
        """Where each output is heading."""
        return self.law.surface(estimates)

    def advance(self, step: float) -> None:  # noqa: B027
        """Let time pass."""

    def anchor_at(self, rows: np.ndarray, outputs: np.ndarray) -> None:  # noqa: B027
        """Make these rows' outputs their setpoints."""

    def set_speed_limit(self, speed: np.ndarray) -> None:
        raise ValueError("this agent runs with no limits. Give the scenario a speed_limit first.")

    def keep_speed(self, rows: np.ndarray, estimates: np.ndarray) -> None:  # noqa: B027
        """These rows engage under way, and go on as their estimates say that they move."""

    def shift(self, distances: np.ndarray) -> None:  # noqa: B027
        """The frame of the outputs has moved by `distances`."""


class PapersFeedback(Feedback):
    """The paper's law, σ' = e: the consensus error goes straight to the law, with no anchor."""

    def hear(self, heard: Heard) -> None:
        self.law.set_rate(heard.errors * self.law.ratio)

    def input(self, estimates: np.ndarray, idle: np.ndarray | None) -> np.ndarray:
        u = self.law.unlimited_input(estimates)
        return self.law.limited(u) if self.law.is_limited else u


class LimitedFeedback(Feedback):
    """The law behind a reference generator. `robot_limit` applies a robot's own limits to u.

    If u is `integrated` into a target, then what that limit takes is a distance not travelled.
    """

    def __init__(
        self,
        law: Law,
        generator: ReferenceGenerator,
        robot_limit: Callable[[np.ndarray], np.ndarray],
        integrated: bool = False,
    ) -> None:
        super().__init__(law)
        self._generator = generator
        self._robot_limit = robot_limit
        self._integrated = integrated

    def hear(self, heard: Heard) -> None:
        self._generator.set_error(heard.errors * self.law.ratio, heard.cut_off)

    def input(self, estimates: np.ndarray, idle: np.ndarray | None) -> np.ndarray:
        law = self.law
        law.set_rate(self._generator.rate(estimates[:, 0], self.setpoint(estimates), idle))
        wanted = law.unlimited_input(estimates)
        limited = law.limited(wanted)
        u = self._robot_limit(limited)
        if self._integrated and u is not limited:
            self._generator.note_shortfall(limited, u)
        saturated = limited if self._integrated else u
        if saturated is not wanted and np.count_nonzero(excess := wanted - saturated):
            self._generator.note_saturation(excess * law.input_gain)
        navigator = self._generator.navigator
        return navigator.drive(u) if navigator else u

    def setpoint(self, estimates: np.ndarray) -> np.ndarray:
        if self._generator.all_anchored:
            return self._generator.anchor
        return self._generator.setpoint(self.law.surface(estimates))

    def advance(self, step: float) -> None:
        self._generator.advance(step)

    def anchor_at(self, rows: np.ndarray, outputs: np.ndarray) -> None:
        self._generator.anchor[rows] = outputs[rows]

    def set_speed_limit(self, speed: np.ndarray) -> None:
        self._generator.set_speed_limit(speed)

    def keep_speed(self, rows: np.ndarray, estimates: np.ndarray) -> None:
        self.anchor_at(rows, self.law.surface(estimates))
        self._generator.start_at(rows, estimates[:, 1])

    def shift(self, distances: np.ndarray) -> None:
        self._generator.anchor += distances
