"""The control law, over a leading axis of agents that share an order and a rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..link.codec import Numbers
from .observer import Observer
from .saturation import SaturationWatch


@dataclass(frozen=True)
class Tuning:
    """One agent's values. The scenario reference describes each."""

    surface_gains: tuple[float, ...]  # k_1 … k_(r−1)
    observer_gains: tuple[float, ...]  # L
    epsilon: float
    bounds: tuple[float, ...]  # M
    warm_up: float
    input_gain: float  # b
    command_limit: float
    safe_command: float
    offset: float


class Law:
    """b·u = −θ + (k_1/κ)·coupling, with θ = k_1·ϱ_2 + … + k_(r−1)·ϱ_r + F.

    The value sent is κ·(s/k_1 − offset), with s = k_1·ϱ_1 + … + ϱ_r, so that its rate of
    change is the coupling. With κ = k_1, b = 1 and no offset, these are the paper's s and u.
    """

    def __init__(self, tunings: Sequence[Tuning], output_scale: float) -> None:
        surface = np.array([(*t.surface_gains, 1.0) for t in tunings])
        zero = np.zeros((len(tunings), 1))
        self.input_gain = np.array([t.input_gain for t in tunings])
        self.limit = np.array([t.command_limit for t in tunings])
        self._limited = bool(np.isfinite(self.limit).any())
        self._value = np.hstack([surface * output_scale / surface[:, :1], zero])
        self._offset = output_scale * np.array([t.offset for t in tunings])
        self._theta = np.asfortranarray(np.hstack([zero, surface]) / self.input_gain[:, None])
        self._coupling = surface[:, 0] / output_scale / self.input_gain
        self._drive = zero[:, 0]
        self._ones = np.ones(surface.shape[1] + 1)

    def value(self, extended: np.ndarray) -> np.ndarray:
        """What each agent encodes, from rows of (ϱ_1 … ϱ_r, F)."""
        return (self._value * extended).dot(self._ones) - self._offset

    def couple(self, coupling: Numbers) -> None:
        """Hold Σ a_ij·(ξ_j − ξ_i) for the commands that follow."""
        self._drive = self._coupling * coupling

    def command(self, extended: np.ndarray) -> np.ndarray:
        command = self._drive - (self._theta * extended).dot(self._ones)
        if self._limited:
            return np.maximum(np.minimum(command, self.limit), -self.limit)
        return command


class Controller:
    """The law on saturated estimates. It commands nothing until the observer has warmed up."""

    def __init__(self, tunings: Sequence[Tuning], output_scale: float, step: float) -> None:
        self.law = Law(tunings, output_scale)
        self.observer = Observer(
            [t.observer_gains for t in tunings], [t.epsilon for t in tunings], step
        )
        self._bounds = np.array([t.bounds for t in tunings], order="F")
        self._lower = -self._bounds
        self._bounded = bool(np.isfinite(self._bounds).any())
        self._warm_up = np.array([t.warm_up for t in tunings])
        self._safe = np.array([t.safe_command for t in tunings])
        self._age, self._step = np.zeros(len(tunings)), step
        self._raw, self._applied = self.observer.state[:, :-1], self.observer.state[:, -1]
        self.estimates = self._raw
        self.settled = np.zeros(len(tunings), bool)
        self._cold = np.zeros(len(tunings), bool)
        self.restart()

    def restart(self, rows: np.ndarray | slice = slice(None), pause: float = 0.0) -> None:
        """Forget these agents' estimates. Their first sample is the next after `pause` seconds."""
        self._age[rows], self._cold[rows], self.settled[rows] = -pause, True, False
        self._warming = True

    def observe(self, outputs: np.ndarray | float, step: float) -> None:
        self.observer.update(outputs, step)
        if self._warming:
            first, self._cold = self._cold, self._age < -1e-9
            self.observer.state[first] = 0.0
            self.observer.state[first, 0] = np.where(self._warm_up > 0, outputs, 0.0)[first]
            self.settled = self._age >= self._warm_up - 1e-9
            self._warming = not self.settled.all()
            self._age += min(step, self._step)  # a gap in the samples teaches nothing
        if self._bounded:
            self.estimates = np.maximum(np.minimum(self._raw, self._bounds), self._lower)

    def record(self, watch: SaturationWatch, quantizer: Numbers, command: Numbers) -> None:
        """Tell `watch` what is saturated at this sample."""
        clipped: Numbers = False
        if self._bounded:
            clipped = (np.abs(self._raw) > self._bounds) & self.settled[:, None]
        watch.record(quantizer, np.abs(command) >= self.law.limit, clipped)

    def command(self, armed: bool = True) -> np.ndarray:
        """Return the commands, and tell the observer that exactly these are applied."""
        command = self.law.command(self.estimates) if armed else self._safe
        if self._warming:
            command = np.where(self.settled, command, self._safe)
        np.multiply(self.law.input_gain, command, self._applied)
        return command
