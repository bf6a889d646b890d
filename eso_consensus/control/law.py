"""The control law. Each row of its arrays is one channel of one agent."""

from collections.abc import Sequence

import numpy as np

from .setup import Tuning, gather


class Law:
    """b·u = −θ + k_1·drive, with θ = k_1·ϱ_2 + … + k_(r−1)·ϱ_r + F.

    That makes `drive` the rate of σ = s/k_1, where s = k_1·ϱ_1 + … + ϱ_r. The value sent is
    κ·(σ − offset)/ratio. With κ = k_1, b = 1, no offset or ratio, and the coupling as the value's
    rate, these are the paper's s and u.
    """

    def __init__(self, tunings: Sequence[Tuning], output_scale: float) -> None:
        surface = np.array([(*t.surface_gains, 1.0) for t in tunings])
        zero = np.zeros((len(tunings), 1))
        self.input_gain = gather(tunings, "input_gain")
        self.limit = gather(tunings, "command_limit")
        self.scale = output_scale / gather(tunings, "ratio")  # from outputs to values
        self._limited = bool(np.isfinite(self.limit).any())
        self._lower = -self.limit
        self._surface = np.asfortranarray(np.hstack([surface / surface[:, :1], zero]))
        self._offset = gather(tunings, "offset")
        self._theta = np.asfortranarray(np.hstack([zero, surface]) / self.input_gain[:, None])
        self._per_drive = surface[:, 0] / self.input_gain
        self._push = zero[:, 0]
        self._ones = np.ones(surface.shape[1] + 1)

    def surface(self, extended: np.ndarray) -> np.ndarray:
        """σ, where each output would come to rest, from rows of (ϱ_1 … ϱ_r, F)."""
        return (self._surface * extended).dot(self._ones)

    def value(self, surface: np.ndarray) -> np.ndarray:
        """What each row encodes."""
        return self.scale * (surface - self._offset)

    def drive(self, rate: np.ndarray) -> None:
        """Hold this rate of σ for the commands that follow."""
        self._push = self._per_drive * rate

    def command(self, extended: np.ndarray) -> np.ndarray:
        command = self._push - (self._theta * extended).dot(self._ones)
        if self._limited:
            return np.maximum(np.minimum(command, self.limit), self._lower)
        return command
