"""How differential bases turn, which their positions do not show."""

import numpy as np

from ...arrays import clip
from ...safety.monitors.track import CLEAR_TURN, Motion

SMOOTHING = 0.15  # seconds over which both rates are averaged
TREND_TIME = 0.5  # the same for the rate from which a change counts


class Turning:
    """The rates of turn that the bases were sent and that they made, with an item for each."""

    def __init__(self, bases: int) -> None:
        self._sent = self._made = self._earlier = np.zeros(bases)
        self._asked = self._turned = np.zeros(bases)  # in rad, so far

    def note(self, step: float, sent: np.ndarray, made: np.ndarray) -> None:
        share = step / (step + SMOOTHING)
        self._sent = self._sent + share * (sent - self._sent)
        self._made = self._made + share * (made - self._made)
        self._earlier = self._earlier + step / (step + TREND_TIME) * (self._made - self._earlier)
        self._asked = self._asked + step * sent
        self._turned = self._turned + step * made

    def motion(self, engaged: np.ndarray) -> Motion:
        full = np.ones(len(engaged))
        return Motion(
            engaged=engaged,
            share=clip(self._sent / CLEAR_TURN, -full, full),
            saturated=engaged & (np.abs(self._sent) > CLEAR_TURN),
            outputs=self._turned,
            travel=self._asked,
            speeds=self._made,
            desired_speeds=self._sent,
            effect=self._made - self._earlier,
        )
