"""Integrates any plant over one sample, by the cheapest method that follows its modes."""

import math
import warnings
from typing import Any

import numpy as np

from ..arrays import LARGEST_READING
from ..core.codec import Numbers
from ..user_code import UserCodeError
from .jacobian import jacobians, typical_sizes
from .motion import Derivative, RungeKutta, Signal

USUAL_STEP = 0.005  # seconds
SLOW_SAMPLE = 0.05  # seconds. A process that is sampled less often needs no steps of 5 ms ...
SLOW_STEPS = 3  # ... and starts with so many in a sample
LONGEST_ARC = 0.5  # radians of the disturbance's wave, in one step
MOST_WAVE_STEPS = 1000  # in one sample
MOST_STEPS = 32  # in one sample. Beyond this, an implicit method is quicker
MODE_ERROR = 1e-3  # the share of a mode's motion that the steps may miss, over its whole life
# A look at the modes costs as much as several steps. So a roughness that has proved harmless
# calls for no new one, until it is forgotten.
ROUGH = 0.15
MOST_ROUGH = 1e3
FORGETTING = 0.98  # in each sample
STIFF_TOLERANCE = 1e-8  # relative, of the implicit method


def least_steps(sample: float, wave_frequency: float, has_dry_friction: bool) -> int:
    """The steps in a sample of so many seconds, unless the plant's modes need more."""
    steps = math.ceil(sample / USUAL_STEP - 1e-9)
    if sample > SLOW_SAMPLE and not has_dry_friction:  # which stops a joint within one usual step
        steps = SLOW_STEPS
    return max(steps, min(MOST_WAVE_STEPS, math.ceil(wave_frequency * sample / LONGEST_ARC)))


def modes_of(derivative: Derivative, state: np.ndarray, u: Any, w: Numbers) -> np.ndarray:
    """The eigenvalues of ∂ẋ/∂x, of all plants for which they are known."""
    slopes = jacobians(lambda x: np.array(derivative(x, u, w)), state, typical_sizes(state))
    known = np.isfinite(slopes).all(axis=(1, 2)) & _bounded(state)
    return np.linalg.eigvals(slopes[known]) if known.any() else np.zeros(0)


def _bounded(state: np.ndarray) -> np.ndarray:
    return (np.abs(state) < LARGEST_READING).all(axis=0)


def follows(modes: np.ndarray, step: float) -> bool:
    """Whether Runge–Kutta steps of this length reproduce each exp(mode·t)."""
    z = modes * step
    exact = np.exp(z)
    error = np.abs(1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24 - exact)
    life = 1 / np.maximum(np.abs(1 - np.abs(exact)), 1e-2)  # in steps
    return bool((error * life <= MODE_ERROR).all())


class Integrator:
    """Runge–Kutta steps that shorten as the plant's modes need, and LSODA for a stiff plant."""

    def __init__(
        self,
        derivative: Derivative,
        smooth_derivative: Derivative,
        w: Signal,
        state: np.ndarray,
        sample: float,
        least_steps: int,
    ) -> None:
        """It goes by the modes of `smooth_derivative`, and takes `least_steps` or more a sample."""
        self._derivative = derivative
        self._smooth_derivative = smooth_derivative
        self._w = w
        self._sample = sample
        self._steps = least_steps
        self._most_steps = max(MOST_STEPS, least_steps)
        self._explicit = RungeKutta(derivative, w, state, sample / self._steps)
        self.state = self._explicit.state  # changes in place
        self._looked = False
        self._harmless = ROUGH  # the roughness that needs no look at the modes

    def advance(self, u: Any, time: float) -> None:
        """Take one sample from `time`, with `u` held."""
        if not self._looked:
            self._looked = True
            self._fit_steps(self._modes_at(self.state, u, time))
        start = self.state.copy()
        while self._steps <= self._most_steps:
            if self._advance_explicitly(start, u, time):
                return
            self.state[:] = start
        self._advance_stiff(u, time)

    def _advance_explicitly(self, start: np.ndarray, u: Any, time: float) -> bool:
        """Return False if the steps proved too long. They are then shorter for the next try."""
        explicit = self._explicit
        roughness = 0.0
        for number in range(self._steps):
            explicit.advance(u, time + number * explicit.step)
            roughness += explicit.roughness / self._steps
        roughness = min(MOST_ROUGH, roughness)  # which also takes the place of NaN
        if roughness <= self._harmless:
            self._harmless = max(ROUGH, FORGETTING * self._harmless)
            return True
        if (_bounded(start) & ~_bounded(self.state)).any():  # it has blown up, and shows no modes
            return self._fit_steps(np.array([-2 / explicit.step]))
        self._harmless = 2 * roughness
        return self._fit_steps(self._modes_at(self.state, u, time + self._sample))

    def _modes_at(self, state: np.ndarray, u: Any, time: float) -> np.ndarray:
        return modes_of(self._smooth_derivative, state, u, self._w(time))

    def _fit_steps(self, modes: np.ndarray) -> bool:
        """Shorten the steps as far as these modes need. Return whether they already fitted."""
        before = self._steps
        while self._steps <= self._most_steps and not follows(modes, self._sample / self._steps):
            self._steps += 1
        if self._steps > before:
            self._explicit.step = self._sample / self._steps
            self._harmless = ROUGH
        return self._steps == before

    def _advance_stiff(self, u: Any, time: float) -> None:
        """The plants lie one after the other in the solver's state, so its matrix is banded."""
        from scipy.integrate import odeint  # slow to import, and most runs never need it

        size, count = self.state.shape
        finite = _bounded(self.state)  # one that has diverged must not stop the rest

        def rates(flat: np.ndarray, now: float) -> np.ndarray:
            found = np.array(self._derivative(flat.reshape(count, size).T, u, self._w(now)))
            return np.where(finite, found, 0.0).T.ravel()

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the report below tells of a failure
            path, report = odeint(
                rates,
                np.where(finite, self.state, 0.0).T.ravel(),
                [time, time + self._sample],
                ml=size - 1,
                mu=size - 1,
                rtol=STIFF_TOLERANCE,
                atol=STIFF_TOLERANCE * np.where(finite, typical_sizes(self.state), 1.0).T.ravel(),
                mxstep=20_000,
                full_output=True,
            )
        if report["message"] != "Integration successful.":
            raise UserCodeError(
                f"a stiff plant cannot be integrated beyond t = {time:g} s. Look for a state that "
                "escapes to infinity, or for a jump in its derivative, such as sign(), and "
                "smooth that."
            )
        self.state[:] = np.where(finite, path[-1].reshape(count, size).T, self.state)
