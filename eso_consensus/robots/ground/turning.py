"""Keeps the turns of differential bases within their turn_acceleration_limit."""

import numpy as np

# Seconds of the ramp by which the law may ask for more than the base is sent. The setpoint waits
# for an input that is limited, and if it did so at every ripple, followers would weave.
SLACK = 0.4


class TurnRamp:
    """Each array has one item for each base. Turns are in rad/s."""

    def __init__(self, accelerations: np.ndarray, step: float) -> None:
        self._accelerations = accelerations
        self._step = step
        self.last_turns = np.zeros(len(accelerations))  # that were sent

    def advance(self, step: float, turns: np.ndarray) -> None:
        """The law asked for `turns`, and then `step` passed."""
        self.last_turns = self.sent(turns)
        self._step = step

    def fastest(self, bearings: np.ndarray) -> np.ndarray:
        """√(2·α·bearing): the fastest turn that can end when the base faces its way."""
        return np.sqrt(2 * self._accelerations * np.maximum(np.abs(bearings), 1e-12))

    def asked(self, turns: np.ndarray) -> np.ndarray:
        """The nearest turns that the law may ask for."""
        return self._within(turns, self._step + SLACK)

    def sent(self, turns: np.ndarray) -> np.ndarray:
        """The nearest turns that may be sent."""
        return self._within(turns, self._step)

    def _within(self, turns: np.ndarray, seconds: float) -> np.ndarray:
        change = self._accelerations * seconds
        return np.clip(turns, self.last_turns - change, self.last_turns + change)
